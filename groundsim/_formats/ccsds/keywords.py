"""The keywords of each orbit message, and the units in which their values may come."""

import re
import unicodedata

STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
SURFACES = ("SOLAR_RAD_AREA", "SOLAR_RAD_COEFF", "DRAG_AREA", "DRAG_COEFF")
COVARIANCE = ("COV_REF_FRAME", *(f"C{row}_{column}" for count, row in enumerate(STATE, 1) for column in STATE[:count]))
MANOEUVRE = (
    "MAN_EPOCH_IGNITION",
    "MAN_DURATION",
    "MAN_DELTA_MASS",
    "MAN_REF_FRAME",
    "MAN_DV_1",
    "MAN_DV_2",
    "MAN_DV_3",
)

HEADER = ("CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID")
_METADATA = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM")
_ONE_EPOCH = ("EPOCH", "SEMI_MAJOR_AXIS", "ECCENTRICITY", *ANGLES, "GM", "MASS", *SURFACES, *COVARIANCE)
_SPAN = ("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME", "INTERPOLATION", "INTERPOLATION_DEGREE")
_CATALOGUE = ("EPHEMERIS_TYPE", "CLASSIFICATION_TYPE", "NORAD_CAT_ID", "ELEMENT_SET_NO", "REV_AT_EPOCH")
_THEORY = ("MEAN_ELEMENT_THEORY", "MEAN_MOTION", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "BSTAR", "BTERM", "AGOM")

KEYWORDS = {
    "OPM": {*HEADER, *_METADATA, *_ONE_EPOCH, *STATE, "TRUE_ANOMALY", *MANOEUVRE},
    "OMM": {*HEADER, *_METADATA, *_ONE_EPOCH, *_CATALOGUE, *_THEORY},
    "OEM": {*HEADER, *_METADATA, *_SPAN},
}

# For each number that is checked, the factor from a unit to the standard's own, which comes first.
UNITS: dict[str, dict[str, float]] = {
    **{key: {"km": 1.0, "m": 1e-3} for key in (*STATE[:3], "SEMI_MAJOR_AXIS")},
    **{key: {"km/s": 1.0, "m/s": 1e-3} for key in STATE[3:]},
    **{key: {"deg": 1.0, "°": 1.0, "rad": 57.29577951308232} for key in (*ANGLES, "TRUE_ANOMALY")},
    **{key: {"m**2": 1.0} for key in ("SOLAR_RAD_AREA", "DRAG_AREA")},
    **{key: {"n/a": 1.0} for key in ("ECCENTRICITY", "SOLAR_RAD_COEFF", "DRAG_COEFF")},
    "MASS": {"kg": 1.0},
    "MEAN_MOTION": {"rev/day": 1.0, "rev/d": 1.0},
    "BSTAR": {"1/er": 1.0},
}


def plain_unit(unit: str) -> str:
    """As UNITS spells it, whether it was written with superscripts, carets or capitals."""
    flat = unicodedata.normalize("NFKC", unit).lower().replace("\N{MINUS SIGN}", "-")
    flat = re.sub(r"\*\*|\^", "", flat.strip())
    flat = re.sub("[ .*\N{MIDDLE DOT}\N{MULTIPLICATION SIGN}]s-1$", "/s", flat).replace(" ", "")
    return flat.replace("m2", "m**2")
