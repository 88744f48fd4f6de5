"""The board's events and codes in plain words. One that is not known here is shown as it came."""

from collections.abc import Sequence

from host.flightlog import Event, Gap

_LONGEST_WORD = 80
SYMPTOMS = {
    "missing": "it gave no reading",
    "railed": "it read full scale",
    "over_range": "it read beyond its range",
    "reversed": "it read negative",
    "frozen": "its reading froze",
    "spikes": "its reading was full of spikes",
    "still": "it stopped feeling the gusts",
    "jumped": "its reading changed faster than the aircraft can be expected to",
    "disagrees": "it disagreed with the others",
    "overruled": "it disagreed with the reference",
    "reads_low": "it read lower than the fixed probes",
    "reads_high": "it read higher than the other witnesses",
    "ground": "it disagreed with the ground velocity",
    "restarts": "the board restarted each time that it moved",
    "exposed": "it felt the air while stowed",
    "jammed": "it did not reach the end of its travel",
}
REASONS = {
    "planned": "planned",
    "takeoff": "planned, at take-off",
    "gap": "planned, to keep within the longest gap",
    "slow_reading": "the probes read too slow to fly, and might be covered",
    "recheck": "to check an earlier verdict or conflict",
    "requested": "asked for by the host",
    "no_probe": "no fixed probe was usable",
    "disagreement": "the probes disagreed",
    "envelope": "the airspeed left its envelope",
    "fall": "the probes fell together while the aircraft was speeding up",
    "restart": "the airspeed had fallen during a restart",
    "ground_speed": "the airspeed and the ground velocity stopped agreeing",
    "wind": "planned, after the first turn, to prove the wind",
    "dip": "a dip into the ice, to keep the wind true and to see whether the probes have thawed",
    "zero_drift": "the stowed reference's zero had moved",
}
OUTCOMES = {
    "judged": "probes judged",
    "dipped": "airspeed measured, and the reference sheltered again",
    "too_slow": "air too slow to compare",
    "conflict": "the reference was not believed",
    "no_budget": "airspeed compared, but with the reference past its wear limit",
}
AIDING = {
    "no_fix": "no fix",
    "learning": "learning the wind",
    "agrees": "agrees",
    "disagrees": "disagrees",
}
SOURCES = {
    "probes": "from the fixed probes",
    "reference": "from the reference",
    "estimate": "estimated",
    "none": "unknown",
}
_CAUSES = {"power_on": "a time without power", "watchdog": "its watchdog", "crash": "a crash"}
_BY_VALUE = {
    ("thinned", "0"): "The recorder had no room left for samples, and kept only events",
    ("aiding", "lost"): "Aiding was lost, so only the pressures could show a fault",
    ("aiding", "jumped"): "The ground velocity jumped, and was not believed",
    ("aiding", "working"): "Aiding was working",
    ("ice", "began"): "Ice was found on the fixed probes",
    ("ice", "ended"): "The ice alert ended",
    ("heater", "dead"): "The reference's heater showed no current; check it and its wiring",
    ("ground_proof", "begins"): "The ground velocity began to vouch for the airspeed",
    ("ground_proof", "ends"): "The ground velocity stopped vouching for the airspeed",
}
_UNEXPLAINED_SITING = "The reference reads {share} against the probes; nothing says which is right"
_SENTENCES = {
    "started": "The board {started}, after {cause}",
    "resumed": "The mission was resumed",
    "armed": "Armed",
    "disarmed": "Disarmed",
    "date": "The board was told the date",
    "takeoff": "Take-off was seen",
    "zeroed": "{who} was zeroed, at {hundredths} Pa",
    "zero_refused": "A zero was refused: {word}",
    "zero_drift": "{who} had its zero {hundredths} Pa out: drift, not wear",
    "siting": "{who} reads {share}, by its siting or gain; that is now corrected",
    "reference_low": "The reference was nearly used up, after {word} s in this ice",
    "heater": "The reference's heater was turned {word}",
    "look_started": "Look started: {reason}",
    "look_impossible": "The reference was unfit for a look ({reason})",
    "look_ended": "Look ended: {outcome}",
    "look_dropped": "The look planned for {thousandths} s on the plan's clock was dropped",
    "look_chosen": "The next look was set for {thousandths} s on the plan's clock",
    "arm_refused": "Arming was refused: {word}",
    "replaced": "{who} has been replaced",
    "budget_spent": "The reference's wear budget was spent",
    "level": "{who} was measured at level {thousandths}",
    "graded": "{who} was graded {word}",
    "suspected": "{who} was suspected: {symptom}",
    "cleared": "{who} was cleared",
    "conflict": "{who} was not believed: {symptom}",
    "unsettled": "The reference contradicted every probe, and nothing showed which was right",
    "conflict_settled": "The conflict with the reference was settled",
    "restored": "{who} was restored, after agreeing with a sound witness",
    "exposure": "The reference had been out for {thousandths} s",
    "left_envelope": "The airspeed left its envelope, at {hundredths} m/s",
    "reference": "The reference was sent {word}",
    "bus": "The sensor bus was {word}",
    "mux": "The multiplexer was {word}",
    "paused": "The board paused for {thousandths} s",
    "clock_set": "The mission clock was put forward by {thousandths} s",
    "thinned": "The recorder ran short of room, and kept a sample every {thousandths} s",
    "store_failed": "The board could not store its {word}",
    "store_unusable": "The board's stored {word} was unusable",
}


def describe(event: Event | Gap, probes: int) -> str:
    if isinstance(event, Gap):
        return f"Gap in the log, until {moment(event.end_s)}"
    value, who = event.value, sensor_name(event.probe, probes)
    if sentence := _BY_VALUE.get((event.name, str(value))):
        return sentence
    if event.name == "autopilot":
        return f"The autopilot said: {value}"
    if event.name not in _SENTENCES:
        detail = f": {in_words(value)}" if value != 0 else ""
        return f"{who}: " * bool(event.probe) + in_words(event.name) + detail
    is_number = isinstance(value, int) and abs(value) < 2**63
    is_unexplained = (event.name, event.probe) == ("siting", 0)
    return (_UNEXPLAINED_SITING if is_unexplained else _SENTENCES[event.name]).format(
        share=share_off(int(value)) if is_number else in_words(value),
        who=who,
        started="restarted" if event.time_s > 1 else "started",
        word=in_words(value),
        hundredths=f"{int(value) / 100:.1f}" if is_number else in_words(value),
        thousandths=f"{int(value) / 1000:g}" if is_number else in_words(value),
        cause=in_words(value, _CAUSES),
        reason=in_words(value, REASONS),
        outcome=in_words(value, OUTCOMES),
        symptom=in_words(value, SYMPTOMS),
    )


def in_words(code: object, known: dict[str, str] | None = None) -> str:
    text = str(code)
    return (known or {}).get(text) or printable(text.replace("_", " "), _LONGEST_WORD)


def printable(text: str, longest: int) -> str:
    """A log's text could otherwise drive a terminal, or fill the page."""
    shown = "".join(c if c.isprintable() else "\ufffd" for c in text[:longest])
    return shown + "..." * (len(text) > longest)


def sensor_name(number: int, probes: int) -> str:
    return "The reference" if number == probes + 1 else f"Probe {number}" if number else "The rig"


def probe_names(numbers: Sequence[int]) -> str:
    return f"{'Probes' if len(numbers) > 1 else 'Probe'} {listed([*map(str, numbers)])}"


def listed(words: Sequence[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def share_off(permille: int) -> str:
    return f"{abs(permille) / 10:.1f} % {'low' if permille < 0 else 'high'}"


def moment(time_s: float) -> str:
    """As the time axis shows it, and as a clock once that is easier to read."""
    minutes, seconds = divmod(int(time_s), 60)
    clock = f" ({minutes // 60}:{minutes % 60:02}:{seconds:02})" if time_s >= 600 else ""
    return f"{time_s:.1f} s{clock}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
