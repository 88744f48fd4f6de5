"""The ground estimate's tuning, each constant with its unit and its reason."""

# The wind and the scale. Doubts are standard deviations; the scale's are at 25 m/s.
FIRST_WIND_CMS = 550
DAY_DOUBT_CMS = 70  # a day 16 K from the standard one
FIRST_HEIGHT_M = 600  # if the fixes give none
NO_WIND_CMS = 3500  # no wind explains a surprise this large
WIND_WANDER_CMS2 = 6  # of its variance in a second; a freer wind would soak up slow ice
SHEAR_CMS2_A_M = 45  # of its variance for each metre climbed or descended
GUST_SECONDS = 16  # residuals this close together say the same, and count as one

# Fixes
FIX_LOST_MS = 2400  # a slow receiver may miss one
FIX_DELAY_MS = 400  # the longest of a receiver's usual delays
JUMP_CMS = 250
AT_REST_CMS = 250
RACING_CMS = 1600  # few winds or decks carry an aircraft this fast
ROLLING_MS = 1500  # a tail wind delays the airspeed by less
TAXIING_MS = 15_000  # the take-off roll is over by then

# The residual is smoothed over each of these times: the first for quick ice, the last for slow.
SMOOTHING_BEATS = (6, 30, 100)
# Each has a test, and a fourth takes the last against the proven wind.
LEAST_SPEED_CMS = 2000  # below this an error misleads by its size, and not by its share
LEAST_PERMILLE = (105, 75, 55, 85)  # of the airspeed; less is no danger, and no reason to look
GUST_SIGMAS_X10 = (42, 25, 18, 28)  # gusts pass each of these about once in two hours
DOUBT_SIGMAS_X10 = (15, 12, 10, 20)  # of the wind's own doubt
HIGH_PERCENT = 55  # what an airspeed that is too high counts for
MOST_DOUBT_CMS = 160  # in a first turn, a larger surprise is worth a look, wind or not
RELEASE_PERCENT = 70  # of a bound: an objection lasts until the residual is back within this
FIRST_GUSTS_CMS = 90
LEAST_GUSTS_CMS = 45
GUST_MEMORY_S = 120
BEND_SPAN_S = 3  # about as long as a gust lasts near the ground
CHANGES_X16 = (18, 32)  # from a mean change to a standard deviation, in Dryden turbulence
LEVELS_X16 = (18, 21)
USUAL_S = 60  # the memory of the airspeed's level
SPREADS_X10 = 24  # of its mean distance from that level; further is unusual
SHARED_PERCENT = 45  # of a swing; the rest may be a gust, or the receiver's delay
GUST_PERCENT = 15  # of the airspeed: a swing that ends this near the estimate needs no look

# Each look that finds nothing widens the bounds, and from the fourth it delays the next.
WIDENINGS_PERCENT = (100, 130, 200, 220, 220, 220)
NEEDLESS_WAITS_MS = (0, 0, 0, 0, 15_000, 60_000)
NARROWING_MS = 3_600_000

# Proof
ANSWER_MS = 500  # a look would have begun by then
TRIAL_MS = 3000
TURNED_COSINE = 40  # per cent: 66 degrees
REVERSED_COSINE = -70  # 135 degrees
SETTLING_S = 8  # for the smoothed residual to show what a turn or a shear has done
PROOF_PERMILLE = 160  # the least error that it must be able to show, to vouch for the airspeed

# Flying on the estimate
MOST_DOUBT_PERCENT = 20  # of the airspeed: it would then be wrong a third of the time
LONG_DOUBTS_PERCENT = (12, 14)  # in ice, where it is flown on for long: to begin, and to go on
STALE_CMS2 = 100  # of the proven wind's variance in a second, for the shears that may come
SHEAR_CMS = 500  # a large one
MOST_RISE_CMS = 1500  # of the estimate between dips; ice would hardly cancel that exactly
DIP_RISK_PERCENT = 40  # of the error that misleads; at this doubt a dip comes after the usual wait
PACE_DOUBT_CMS = 600  # of the scale, for a loss of half; probes do not ice quite alike
ICED_SCALE_DOUBT_CMS = 95  # what the probes may have taught it before their ice was found
MOST_MENDING_CMS = 300
CHOKES_AT_PERMILLE = 700  # ice that chokes begins to tell at this closure
CHOKING_STEP_CMS = 100  # and may then take this much of the scale from one dip to the next
# For choking, creeping and trapping ice: by how much of itself the reference's loss may stray from
# one dip to the next, and the loss beyond which a dip is of no use.
LOSS_STEPS_PERCENT = (25, 6, 0)
MOST_LOSSES_PERMILLE = (130, 330, 130)
GUST_S = 10  # for which the gust that a dip met goes on
CRUISE_S = 200  # the memory of the usual speed
TRIM_PERMILLE2 = 140  # a per cent of an excess is taken off for this much of the doubt, squared
COAST_S = 5  # a turn has then changed the heading enough to show the wind
COAST_CMS = 250  # how far an aircraft's speed changes in that time
