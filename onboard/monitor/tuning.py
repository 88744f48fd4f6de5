"""The monitor's tuning, each constant with its unit and its reason. A rig's own are in `limits`."""

# Readings
SPIKE_GATE_NOISES = 7  # a sample this many standard deviations from its beat's median is a spike
SPIKE_GATE_SPREADS = 5  # or this many times the usual spread of a beat, behind a noisy probe
ROUGHNESS_SPACING_BEATS = 3  # a probe's own eddies last about this long
ROUGHNESS_MEMORY = 16  # spacings; short, so that a noisy installation is known soon after take-off
SMOOTH_ROUGHNESS_CMS = 15  # well-placed probes stay below this, and are compared unsmoothed
LEAST_SMOOTHING_GAIN_X16 = 4  # more smoothing would delay a comparison by over 0.3 s
TOLERANCE_ROUGHNESSES = 3  # what smoothing leaves of a probe's own noise
MOST_ROUGHNESS_CMS = 60  # beyond this, noise is a fault and widens no tolerance

# Speeds that differ. An airspeed misleads beyond both 10 % and 2 m/s; these act before that.
GROSS_PERMILLE = 80
GROSS_CMS = 160
GROSS_SPLIT_PERMILLE = 140  # the mean of two probes is off by half of their gap
GROSS_SPLIT_CMS = 260
CLEARLY_FLYING_CMS = 250  # above the envelope's floor; drift alone reads that floor at rest

# A sensor's signal
MISSING_MS = 300  # a lost frame or two is no fault
REVERSED_MS = 200
FROZEN_MS = 600  # a healthy Honeywell part was recorded repeating itself for 320 ms
SPIKE_SCORE = 5  # each good sample takes one off, so one spike in six samples breaks even
SPIKES_FREQUENT_SCORE = 60
DRIFTING_MS = 3000  # longer than a gust on the ground

# Gusts, in tenths of the bend that a sensor's own noise gives
GUSTY_TENTHS = 10  # noise alone zigzags by 4
PLAIN_BEND_TENTHS = 35  # noise alone bends this far once in 2,000 blocks
GUST_MEMORY_BLOCKS = 48
PROBE_BLOCK_BEATS = 3
# The probes' sum, in longer blocks, feels gusts a third the size; and in the longest, smooth air.
POOLED_BLOCKS_BEATS = (5, 15)
# A running log-likelihood ratio, in hundredths, of noise alone against three times that.
QUIET_GAIN = 110
LOUD_LOSS = 400
STILL_SCORE = 1300
MOST_STILL_SCORE = 2000

# Changes of speed, over each of these spans. Ice of up to 5 s shows in one of them.
SPAN_BEATS = (5, 12, 25, 50)
LEAST_FALLS_PERMILLE = (80, 115, 155, 190)  # half the pressure is a fall of 293
USUAL_FALLS_X10 = (66, 60, 50, 36)  # in mean changes: gusts outrun these about once an hour
MOST_USUAL_PERMILLE = 260
FIRST_CHANGES_CMS = (40, 65, 85, 100)  # the mean changes that a flight starts with
FIRST_CHANGES_COUNT = 20  # and their weight, in changes seen
MOST_FALLS_PERMILLE = (350, 500, 600, 650)  # a probe that closes altogether is always noticed
# Each look that finds a fall to be flight widens the bounds by a step, and time narrows them again.
# That holds the needless looks to two or three an hour in any air.
WIDENINGS_PERCENT = (100, 106, 138, 160, 180)
NARROWING_MS = 2_400_000
FORGETTING_BEATS = 200  # a real fall is forgotten at a thousandth in this many beats
USUAL_CHANGE_BEATS = 2400
DEFAULT_FALL_CMS2 = 250  # the rig's `max_fall_mps2` for which the least falls hold
DROP_MARGIN_CMS = 100  # for gusts, on top of the rig's `max_fall_mps2`
GENTLE_FALL_PERCENT = 27  # half the pressure; a smaller fall suspends no probe
COMING_BACK_MS = 10_000  # after a drop, a gradual return later than this proves nothing
SPEEDING_UP_CMS = 200  # in 2.5 s, twice running; gusts seldom do that
SPEEDING_UP_MS = 7000  # long enough for 5 s of ice that began meanwhile
SPEEDING_UP_PERCENT = 55  # of the usual bounds
RISE_SPANS = 3  # ice and leaks lower a pressure, so only a quick rise is worth a look
TAKE_OFF_ENDS_MS = 3000  # of steady flight; until then any rise is ordinary

# The phases of a flight
FLYING_MS = 400  # rotor wash and a gust on the ground are shorter
FAST_MS = 1000
FAST_MARGIN_CMS = 50  # so that the reference, too, finds the air fast enough
AIRBORNE_MS = 3000
LANDED_MS = 10_000  # a stall is shorter
LEFT_ENVELOPE_MS = 300  # a reading at its very edge crosses it all the time
OUTSIDE_ENVELOPE_MS = 1000
CRUISE_BEATS = 1200
SLOW_FOR_CRUISE_PERCENT = 55  # few aircraft can fly slower than this
SLOW_FOR_CRUISE_MS = 2000
RESTART_WATCH_MS = 2000
RESTART_FALL_PERCENT = 15

# A probe that differs from the others
DISSENT_WAITS_MS = (100, 4000, 20_000, 60_000)  # one rung for each look that found nothing
FORGIVEN_MS = 1_200_000  # of quiet, for one rung back
FIRST_PASSING_MS = 2000  # a drop of water clears in about this; the flight teaches the rest
LONGEST_PASSING_MS = 4000
LONGEST_BLIND_WAIT_MS = 2500  # the flag is clear meanwhile
AIRFLOW_DISSENT_MS = 40_000  # a turn or a slow spell is usually over by then
HIGH_DISSENT_MS = 300  # a probe far above the others may be the only one that is right
MAJORITY_TRUSTED_MS = 1200  # about the time that the reference takes to come out

# Coming back
CLEAR_MS = 1000
CLEAR_IF_NEEDED_MS = 300
RESTORE_WAITS_MS = (6000, 15_000, 40_000, 120_000, 300_000)  # longer after each failure
RESTORE_GAP_BEATS = 6  # smooths a noisy probe's gap to its witness
STUCK_CMS = 100  # a trapped probe agrees by chance, so its reading must have moved this far
RESTORE_GAIN_E4 = 500  # a failed probe must have come this much nearer; wear never does

# The arbiter. A doubt is how far a witness may well be out, as a share of the speed.
EXPOSED_DOUBT_PERMILLE = 80  # ice and leaks lower the fixed probes
PLAIN_DOUBT_PERMILLE = 20  # they seldom read high, and the sheltered reference seldom reads low
LEAST_DOUBT_PERMILLE = 2
JAMMED_DOUBT_PERMILLE = 300  # a reference that feels no air may not have come out
TAIL_POWER = 3  # shears give the estimate's errors the tails of a t with five degrees of freedom
SHEAR_DOUBT_CMS = 100  # witnesses seldom differ, and when they do, a shear is a likely cause
DECISIVE = 14  # odds of 3.4 to 1, in eighths of a doubling
CONCLUSIVE = 56  # 128 to 1, to condemn probes that read higher than the reference
BACKING = 48  # a probe that agrees with the reference
WIDEST_DISPUTE_E4 = 1700  # half-way between, the airspeed is then within 10 % of each side
GROUND_GROSS_PERMILLE = 150  # this far from the estimate, the flag does not wait for a look
NO_SHEAR_PERMILLE = 350  # nearer to the estimate, a shear is likelier than a heater that fails
MOST_LEAN_E4 = 600  # towards an estimate that objects; within the limits of the probes
CONVINCING_BEATS = 2
CONFLICT_BEATS = 6
DISPUTE_BEATS = 30  # a disputed reference stays this long, to show whether there are gusts

# Siting and drift
SITINGS_E4 = (-2150, 2500)  # either side may be sited to read up to a fifth out; more is a fault
DRIFTED_CPA = 800  # well above the noise of a zero
DRIFT_BEATS = 16

# The reference
AT_REST_CMS = 100  # below the envelope's floor: only such a probe agrees with no air
NO_AIR_CPA = 1200  # 4.4 m/s, well above its zero's error, since that is followed while stowed
EXPOSED_MS = 500
EXPOSED_CPA = 4000
WITNESS_CMS = 500  # a slower reading is mostly noise
SLIPPED_PERMILLE = 85  # against the failed probes, while it stands in
HALVED_PERMILLE = 700  # at half its pressure, ice on both would soon move their share
STEADY_PERMILLE = 15  # the noise of their share of its speed

# In ice. A pace is how far it closes a probe in a minute.
PACES_PERMILLE = (300, 500, 2400)  # the slowest, a guess where none has shown, and the quickest
QUICKEST_CREEP_PERMILLE = 2700  # of the pressure in a minute; a quicker fall is ice that chokes
CHOKING_STEEPNESS = 5  # such ice takes nearly all the pressure in the last fifth of its time
ALLOWED_MS = 15_000  # in the stream, with nothing to vouch for it and no estimate to fly on
NEARLY_USED_UP_MS = 25_000
LONGEST_DOUBT_MS = 80_000  # the slowest ice would have moved the share by then
ICE_MS_A_LOOK = 10_000  # this much of that time spends one look from the budget
DIP_BEATS = 3
DIP_WAIT_MS = 6000
LONGEST_DIP_WAIT_MS = 30_000  # but for the estimate's own word on how much it needs one
THAWED_PERMILLE = 960  # of the reference's speed
HEATER_SENSE_MS = 500

# Looks
WINDOW_BEATS = 10
ENOUGH_BEATS = 7
MOST_WINDOWS = 5
MOST_SLOWING_WINDOWS = 12  # so that one outing sees a landing through
STEADY_E4 = 200  # the air may change by 2 % in half a window
SWEEPING_E4 = 600  # from one window to the next; no turn changes a probe's error so fast
ZERO_SAMPLES = 60  # the two zeros together are about as uncertain as a mean of this many
ROUNDING_MILLI = 2
MOST_TURN_E4 = 500  # in a turn one wing's probe reads high by as much as the other's reads low
SLOW_LOOK_PERCENT = 75  # of the cruise; slower, incidence makes healthy probes read low
MOST_INCIDENCE_E4 = 1200  # the most that healthy probes have been reported to lose to it
TOO_SLOW_BEATS = 4
CHANGING_CMS = 50  # the aircraft is taking off or landing, so the look waits
CHANGING_BEATS = 20  # for that change; gusts hide it in less
LONGEST_LOOK_MS = 20_000
DROPOUT_MS = 500  # most silences end sooner than the reference could come out
# While the probes say "too slow", they may be covered. Each outing works the servo.
SLOW_LOOK_WAITS_MS = (20_000, 30_000, 30_000, 30_000, 30_000, 40_000)
MOST_IDLE_CALLS = 2  # after these, every call in slow air waits its turn
RECHECK_WAITS_MS = (15_000, 30_000, 60_000, 120_000, 240_000)
MOST_IDLE_RECHECKS = 3  # more only while the flag depends on them
DATE_IS_NEAR_MS = 3000  # a planned look this near serves for the longest gap too
UNPROVEN_TAKE_OFF_MS = 30_000  # longer than a run-up, so a jammed reference stops no plan
# A servo that browns the board out would do so for ever, so after a restart each try is
# stored before it moves.
MOST_ATTEMPTS = 2
NOTICE_MS = 500
