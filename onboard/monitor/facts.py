"""What the monitor can know in a beat, a bit for each. The tables are written in these terms."""

# The fixed probes
PROBES_USABLE = 1 << 0  # at least one is neither suspect nor failed, and has a reading
SPLIT = 1 << 1  # they are far apart, and no group is a majority
CONTESTED = 1 << 2  # a suspect probe is far from the rest, and may be the one that is right

# The reference
REFERENCE_OUT = 1 << 3  # it is in the air stream, and has settled
REFERENCE_UNFIT = 1 << 4  # its signal is faulty, or it has not reached its end switch
REFERENCE_STILL = 1 << 5  # it feels none of the gusts that are there
REFERENCE_FELL = 1 << 6  # its reading fell in a way that the air's did not
NO_AIR = 1 << 7  # it feels no moving air

# The fixed probes against the reference
MOST_HIGHER = 1 << 8  # more read above it than agree with it, with nothing to explain that
BACKED = 1 << 9  # one agrees with it
SHARES_A_FALL = 1 << 10  # only a minority agrees with it, and that was seen to fall away
FAR_APART = 1 << 11  # enough to mislead, if the wrong side were trusted
ICED_ON_DUTY = 1 << 12  # it stood in during ice and reads far lower; the probes have not risen

# Verdicts
REFERENCE_BELIEVED = 1 << 13
UNSETTLED = 1 << 14  # the reference has contradicted every probe, and nothing has settled it

# Reasons to look
FLYING = 1 << 15  # the airspeed is inside the envelope
FAST = 1 << 16  # and high enough to measure a level
SLOW_READING = 1 << 17  # too slow to measure, and no look has shown that to be true
SLOW_FOR_CRUISE = 1 << 18  # far below this flight's usual speed, and any that a look has proven
LEFT_ENVELOPE = 1 << 19
DISSENT = 1 << 20  # probes have differed for long enough
BLIND = 1 << 21  # no probe is usable, and none is about to be
FELL_UNSEEN = 1 << 22  # the airspeed is well below the one from before a restart
DATE_DUE = 1 << 23
GAP_DUE = 1 << 24
TAKE_OFF_DUE = 1 << 25
RECHECK_DUE = 1 << 26
SLOW_LOOK_DUE = 1 << 27
REQUESTED = 1 << 28
