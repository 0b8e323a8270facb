"""The formats of instance files."""

from fragvrp.io.formats import pdptw, solomon, tddrp, vrplib

READERS = (*tddrp.READERS, *pdptw.READERS, solomon.READER, vrplib.READER)
