"""Text formats that are no plain table. Those listed here have `recognise(head)` and `read`."""

from quakesift.io.reading.bulletins import (
    centennial,
    hypo71,
    hypodd_phase,
    hypoinverse,
    hypoinverse_readable,
    isf,
    jma,
    nonlinloc,
    nordic,
)

BULLETINS = {
    "isf": isf,
    "nordic": nordic,
    "nonlinloc": nonlinloc,
    "hypodd-phase": hypodd_phase,
    "jma": jma,
    "hypoinverse": hypoinverse,
    "hypoinverse-readable": hypoinverse_readable,
    "hypo71": hypo71,
    "centennial": centennial,
}
