"""The third witness of a rig without aiding. `ground.witness` fills these values in."""


class GroundWitness:
    def __init__(self) -> None:
        self.present = False  # there are fixes, and they change
        self.holds = False  # and its doubt is small enough to fly on
        self.estimate_cms = 0
        self.doubt_cms = 0  # a standard deviation, gusts included
        # The airspeed under test less the estimate, while it objects; quickly and slowly smoothed.
        self.gap_cms = self.lasting_gap_cms = 0
        self.unanswered = False  # no look has come to settle the objection
        self.standing = self.moving = False  # over the ground
        self.rolling = (
            False  # at a flying speed, though the airspeed says that it has not taken off
        )
        self.racing = False  # faster than any wind or deck is likely to carry it
        self.change_cms = 0  # of the estimate since the last dip, which a shear may have caused
        self.trim_cms = 0  # to be added to the estimate while it stands in for lost probes
        self.dip_wait_percent = 300  # of the usual one; less, the likelier it is to mislead
        self.loss_permille = 0  # by which the reference has come to read low in its dips
        self.used_up = False  # which is too much to allow for
        # The probes' airspeed over the one that the air's density implies. No doubt: not known.
        self.gain_permille = self.gain_doubt_permille = 0
        self.calls = 0

    def begin_mission(self) -> None:
        """Forgets what the last flight taught."""

    def expect_siting(self, siting_e4: int) -> None:
        """Either the probes or the reference are sited that far out."""

    def sense(self, elapsed_ms: int) -> None:
        """Before the other witnesses speak."""

    def compare(self, probes_cms: int, reference_cms: int, elapsed_ms: int) -> None:
        """Each speed is negative if that witness has none."""

    def explains(self, beats: int, from_cms: int, change_cms: int) -> bool:
        """Whether a change of the airspeed over that many beats needs no look of its own."""
        return False
