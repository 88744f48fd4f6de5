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

# The ground velocity
GROUND_OBJECTS = 1 << 15  # it implies an airspeed far from the probes'
GROUND_BACKS_PROBES = 1 << 16  # against the reference
GROUND_BACKS_REFERENCE = 1 << 17
