"""The tuning of the check against ground velocity, each constant with its unit and its reason."""

# The wind and the scale, as standard deviations
FIRST_WIND_CMS = 550
FIRST_SCALE_PERMILLE = 970  # calibrated over true airspeed, for a field at 600 m
FIRST_SCALE_DOUBT_PERMILLE = 70  # so that one at 3,000 m is within reach
WIND_WANDER_CMS2 = 6  # of its variance in a second; a freer wind would soak up slow ice
SHEAR_CMS2_A_M = 15  # of its variance for each metre climbed or descended
CLIMB_SECONDS = 16  # a climb must last; bumps meet no new wind
THINNING_E6_A_M = 48  # the scale falls by this for each metre, in the standard atmosphere
GUST_SECONDS = 16  # residuals this close together say the same, and count as one

# Fixes
FIX_LOST_MS = 1200
FIX_DELAY_BEATS = 2  # a receiver's usual latency
FROZEN_FIXES = 8  # no receiver repeats itself this often in flight
JUMP_CMS = 250  # a change of acceleration from one fix to the next that no aircraft makes,
JUMP_USUALS = 7  # and that is this many times this flight's usual one
AT_REST_CMS = 250
ROLLING_MS = 2500  # at a flying speed over the ground; a tail wind delays the airspeed by less
TAXIING_MS = 15_000  # slower than that: the take-off roll is over by then
ROLLING_AGAIN_MS = 10_000  # if that look found slow air
JUMPED_MS = 2000  # after a jump, the fixes explain no change of the airspeed

# The residual is smoothed over each of these times: the first for quick ice, the last for slow.
SMOOTHING_BEATS = (6, 30, 100)
# Each has a test, and a fourth takes the last together with all that was learned since a look.
LEAST_SPEED_CMS = 2000  # below this an error misleads by its size, and not by its share
LEAST_PERMILLE = (105, 75, 55, 85)  # of the airspeed; less is no danger, and no reason to look
GUST_SIGMAS_X10 = (36, 28, 21, 24)  # gusts pass each of these about once in two hours
DOUBT_SIGMAS_X10 = (20, 17, 15, 20)  # of the estimate's own uncertainty
MOST_DOUBT_CMS = 160  # in a first turn, a larger surprise is worth a look, wind or not
SETTLED_GAIN_X4096 = 140  # of a second's residual
FIRST_GUSTS_CMS = 120
LEAST_GUSTS_CMS = 45
FIRST_GUSTS_S = 15  # the weight of that guess
BEND_SPAN_S = 3  # both spans are about as long as a gust lasts near the ground
CHANGE_SPAN_S = 5
GUST_MEMORY_S = 120
CLIP_SIGMAS_X10 = 15  # no single residual moves the estimate by more
WIDENINGS_PERCENT = (100, 122, 150, 180, 210)  # after each look that found nothing
NARROWING_MS = 1_800_000
RELEASE_PERCENT = 70  # of a bound: an objection lasts until the residual is back within this
SHARED_PERCENT = 45  # of a swing; the rest may be a gust, or the receiver's delay
MOST_UNSHARED_PERCENT = 27  # of the airspeed; half the pressure is never left to the residual
GROSS_PERMILLE = 150  # beyond this the flag does not wait for the look

# Proof, and settling a conflict
PROOF_PERMILLE = 160  # the least error that it must be able to show, to vouch for the airspeed
PROOF_S = 5  # of that, so that the events do not chatter
SIDING_SIGMAS_X10 = 18  # the least gap that it can judge
LIKELY_SCALES_PERMILLE = (800, 1080)  # from 4,000 m to a cold day at sea level
