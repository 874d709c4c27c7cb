"""TNTP network files."""

import pytest
from formats.support import read
from reference import arc_dict

from hopset import HopsetWarning
from hopset.errors import FormatError

TNTP = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 2
<END OF METADATA>

~ \tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time (min) \t;
\t1\t2\t900\t4\t5.5\t;
~ a remark
\t2\t3\t900\t6\t7;
"""


@pytest.mark.parametrize("text", [TNTP, TNTP.replace("~ \tInit", "~ x\tInit"), TNTP.replace("\t", " ")])
def test_tntp(text):
    g, report = read(text, directed=True)
    assert (report.format, g.num_vertices, arc_dict(g)) == ("tntp", 4, {(1, 2): 4, (2, 3): 6})
    assert arc_dict(read(text, directed=True, weight="free_flow_time")[0]) == {(1, 2): 5.5, (2, 3): 7}


def test_tntp_with_zones_cut_short_or_of_trips():
    with pytest.warns(HopsetWarning, match="first through node is 3"):
        read(TNTP.replace("NODE> 1", "NODE> 3"), directed=True)
    with pytest.raises(FormatError, match="promises 3 links"):
        read(TNTP.replace("LINKS> 2", "LINKS> 3"))
    with pytest.raises(FormatError, match="trips or flows"):
        read("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\n<END OF METADATA>\nOrigin 1\n 2 : 9;\n")
