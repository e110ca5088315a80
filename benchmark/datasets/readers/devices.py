"""The text exports of known devices. A new one is one more entry of `DEVICES`.

The layouts follow the makers' documentation or source: OpenBCI's GUI, BrainFlow's board descriptions, muselsl, the
EmotivPRO manual, the Unicorn Recorder's manual, Neurosity's converter to EDF, and OpenViBE's CSV writer. Those of
DSI-Streamer, OpenSignals and eegID follow public files and readers.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Device:
    """Patterns are regular expressions, in any letter case."""

    name: str
    sign: str = ""
    """Found in the lines above the data. Without one, the device is known by `columns`."""
    columns: tuple[str, ...] = ()
    """The header that its files lack. They must be as wide, and have a counter and Unix times where it says."""
    labels: str = ""
    """Finds the names of the columns, between spaces or commas, in the lines above the data."""
    sensors: str = ""
    """Finds there the kinds of sensor of the last columns. Each is put before its column's name."""
    reference: str = ""
    """Finds there the reference electrode, whose column is left out if it is flat."""
    counted: str = ""
    """Finds the number of channels in those lines. They follow a counter, and other sensors follow them."""
    electrodes: str
    """Fits the whole header of an electrode. A group, if there is one, is the channel's name."""
    any_sensor: bool = False
    """It records other makers' amplifiers, so what fits `electrodes` is also judged by its values."""
    filled_in: tuple[str, int] = ("", 0)
    """Fits the header of the column that flags lost samples, and the value that it has there."""
    unit: str | None = "uV"
    rates: tuple[float, ...] = ()
    """In hertz. A rate that the file states comes first; else its times choose among these."""
    drift: float = 0.25
    """The share by which its times may miss that rate. It is small where only the rate tells two devices apart."""
    stamps_on_arrival: bool = False
    """The computer stamps samples as their packets arrive, so single steps say nothing."""
    markers: str = ""
    """Fits the header of a marker column that has none of the usual names."""
    joined_by: str = ""
    """Stands between the markers of one row."""
    marker_times: tuple[str, str] = ("", "")
    """The columns with each marker's own time and duration, in seconds."""
    marker_ends: str = ""
    """The column that is negative where a marker does not start but ends."""


def _numbered(name: str, count: int, first: int = 0) -> tuple[str, ...]:
    return tuple(f"{name} {number}" for number in range(first, first + count))


def _brainflow(
    board: str, channels: tuple[str, ...], others: tuple[str, ...], *rates: float, drift: float = 0.25
) -> list[Device]:
    """Counter, channels, other sensors, time and marker. Files from before version 4 have no marker."""
    columns = (*(() if "Counter" in others else ("Counter",)), *channels, *others, "Timestamp", "Marker")
    name, electrodes = f"BrainFlow ({board})", "|".join(channels)
    return [
        Device(name=name, columns=header, electrodes=electrodes, rates=rates, drift=drift, stamps_on_arrival=True)
        for header in (columns, columns[:-1])
    ]


_EXG = "EXG Channel"
_CYTON = (*_numbered("Accel", 3), *_numbered("Other", 7), *_numbered("Analog", 3))
_WIFI = (500, 1000, 2000, 4000, 8000, 16_000)
_MUSE = ("TP9", "AF7", "AF8", "TP10")
_CROWN = ("CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4")
_UNICORN = (*_numbered("Accel", 3), *_numbered("Gyro", 3), "Battery", "Counter", "Valid")
_UNICORN_2 = (*_UNICORN[:6], "Counter", "Battery", "Valid")
_EMOTIV = r"(?:EEG\.|I?ED_)?((?:Fp|AF|F|FC|FT|C|T|TP|CP|P|PO|O|I)(?:\d\d?|z))(?: Value)?"
_INTERPOLATED, _INVALID = (r"(EEG\.|I?ED_)?Interpolated", 1), ("Valid.*", 0)

DEVICES = (
    Device(
        name="OpenBCI GUI",
        sign=r"OpenBCI Raw E.G Data|OpenBCI[\s\S]*Number of channels",
        counted=r"Number of channels\D*(\d+)",
        electrodes=rf"{_EXG} \d+",
        stamps_on_arrival=True,
    ),
    *_brainflow("Cyton", _numbered(_EXG, 8), _CYTON, 250, *_WIFI),
    *_brainflow("Cyton with Daisy", _numbered(_EXG, 16), _CYTON, 125, 250, *_WIFI),
    *_brainflow("Ganglion", _numbered(_EXG, 4), (*_numbered("Accel", 3), *_numbered("Resistance", 5)), 200, drift=0.1),
    *_brainflow("Unicorn", ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"), _UNICORN, 250),
    *_brainflow("Muse", _MUSE, ("Other",), 256, drift=0.012),
    *_brainflow("Neurosity Crown", _CROWN, ("Other",), 256, drift=0.012)[:1],
    Device(
        name="Neurosity Crown",
        columns=("Counter", *_CROWN, "Marker", "Timestamp"),
        electrodes="|".join(_CROWN),
        rates=(256,),
        drift=0.012,
    ),
    Device(
        name="Neurosity Notion",  # its two models differ in their positions, which the file does not tell
        columns=("Counter", *_numbered("EEG", 8, 1), "Marker", "Timestamp"),
        electrodes=r"EEG \d",
        rates=(250,),
        drift=0.012,
    ),
    Device(
        name="MusePlayer",
        sign="TP10,OSC address",  # as `mend` heads it
        electrodes="|".join(_MUSE),
        rates=(256, 220, 500),
        drift=0.1,
        stamps_on_arrival=True,
        markers="OSC address",
    ),
    Device(
        name="Mind Monitor",
        sign=r"\bRAW[_ ]TP9\b",
        electrodes=r"RAW[_ ](\w+)",
        rates=(256, 220),
        drift=0.1,
        stamps_on_arrival=True,
        markers="Elements",
    ),
    Device(
        name="muselsl",
        sign=r"\btimestamps\W+TP9\W+AF7\W+AF8\W+TP10|TP9\W+AF7\W+AF8\W+TP10\b.*\btimestamps",
        electrodes=r"[a-z]{1,3}(?:\d+|z)|.*AUX.*",  # an electrode may be plugged into its port
    ),
    Device(
        name="EmotivPRO",
        sign=r"EEG\.Counter|\btitle:.*headset",
        electrodes=_EMOTIV,
        marker_ends="MarkerIndex",
        filled_in=_INTERPOLATED,
    ),
    Device(
        name="Emotiv TestBench",
        sign=r"\btitle:.*labels:",
        labels=r"labels:\s*([^,;\t\"]+)",
        electrodes=_EMOTIV,
        filled_in=_INTERPOLATED,
    ),
    Device(
        name="Emotiv's SDK", sign=r"ED_COUNTER\b", electrodes=_EMOTIV, markers="I?ED_MARKER", filled_in=_INTERPOLATED
    ),
    Device(
        name="emokit",
        sign=r"\bF3 Value\W+F3 Quality",
        electrodes=_EMOTIV,
        unit=None,
        rates=(128, 256),
        stamps_on_arrival=True,
    ),
    Device(
        name="OpenViBE",
        sign=r"Time:\d+(\.\d+)?Hz\W+Epoch\b|Epoch\W+Time:\d+(\.\d+)?Hz",
        electrodes=r"(?!Event ).*",
        any_sensor=True,
        unit=None,  # it writes whatever its driver gives
        markers="Event Id",
        joined_by=":",
        marker_times=("Event Date", "Event Duration"),
    ),
    Device(name="OpenViBE (spectra or features)", sign=r"Time:\d[\dx:]*\W+End Time", electrodes="(?!)"),
    Device(
        name="Unicorn Recorder",
        sign=r"(?m)^(?=.*EEG ?8\b)(?!.*EEG ?9)(.*(Accelerometer X|ACC X|Gyroscope X|GYR X|Battery Level)"
        r"|(?=.*\bValid).*\b(Counter|CNT)\b)",
        electrodes=r"EEG ?\d",
        filled_in=_INVALID,
        rates=(250,),
    ),
    Device(
        name="DSI-Streamer",
        sign=r"Data_Logger\W+DSI-Streamer",
        reference=r"Reference location\W+(\w+)",
        electrodes=r"(?:Fp|AF|F|FC|FT|C|T|TP|CP|P|PO|O|A)(?:\d\d?|z)(?:-\w+)?",
    ),
    Device(
        name="OpenSignals",
        sign=r"OpenSignals Text File Format",
        labels=r'"column"+: *\[(.*?)\]',
        sensors=r'"sensor"+: *\[(.*?)\]',
        electrodes=r"(?:EEG|RAW|CUSTOM)\S* (\w+)",
        unit=None,  # counts of its converter, unless they were converted
    ),
    Device(
        name="eegID (NeuroSky)",
        sign=r"eegRawValue\W+eegRawValueVolts",
        electrodes="eegRawValueVolts",
        unit=None,
        rates=(512,),
        stamps_on_arrival=True,
        markers="tagEvent",
    ),
    *(
        Device(
            name="Unicorn Recorder",
            columns=(*_numbered("EEG", 8, 1), *sensors, *last),
            electrodes=r"EEG \d",
            rates=(250,),
            filled_in=_INVALID,
        )
        for sensors in (_UNICORN, _UNICORN_2)
        for last in ((), ("Trigger",), ("DT", "Trigger"))
    ),
)
