"""What every check has in common."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from onboard.monitor.evidence import Evidence
    from onboard.monitor.monitor import Monitor


class Check:
    """It reads the monitor, and writes only its own attributes."""

    objection = ""  # the symptom of the sensors that it objects to
    blames_the_sensor = False  # such a sensor's reading is not even worth comparing

    def __init__(self, monitor: "Monitor") -> None:
        self.facts = self.calls = 0
        self.objects = 0  # a bit for each sensor
        self._monitor = monitor
        self._readings = monitor.readings
        self._verdicts = monitor.verdicts
        self._limits = monitor.limits
        self.begin_mission()

    def begin_mission(self) -> None:
        """Forgets what the last flight taught."""

    def run(self, evidence: "Evidence", elapsed_ms: int) -> None:
        raise NotImplementedError

    def symptom(self, index: int) -> str:
        return self.objection
