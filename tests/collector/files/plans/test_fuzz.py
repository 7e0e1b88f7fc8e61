import json
import random

import pytest

from collector.errors import InputError
from collector.files.floor_plans import import_plan
from fitting.errors import FitError
from fitting.floorplan.plan import FloorPlan
from tests.collector.files.plans import drawn
from tests.damage import CASES, spoilt_bytes, spoilt_document, spoilt_text

SMALL = drawn.picture((8, 8))
ENTITIES = (
    "LINE 8 WALL 10 0 20 0 11 9 21 0 0 LINE 8 WALL 10 0 20 0.2 11 9 21 0.2 0 ARC 8 WALL 10 1 20 1 40 3 50 0 "
    "51 90 0 LWPOLYLINE 100 AcDbEntity 8 WALL 100 AcDbPolyline 90 2 10 4 20 0.2 42 0.5 10 4 20 7"
)
DXF = f"0 SECTION 2 HEADER 9 $INSUNITS 70 6 0 ENDSEC 0 SECTION 2 ENTITIES 0 {ENTITIES} 0 ENDSEC 0 EOF "
SPOILERS = {
    "esx": lambda rng: drawn.esx(spoilt_document(drawn.ekahau_lists(), rng), SMALL),
    "zip": lambda rng: spoilt_bytes(drawn.esx(image=SMALL), rng),
    "openintent": lambda rng: json.dumps(spoilt_document(drawn.openintent(), rng)).encode(),
    "dxf": lambda rng: spoilt_text(DXF.replace(" ", "\n").encode(), rng),
    "pdf": lambda rng: spoilt_text(drawn.pdf((8, 8)), rng),
    "png": lambda rng: spoilt_bytes(SMALL, rng),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SPOILERS)
def test_a_damaged_plan_gives_one_that_can_be_stored_or_a_refusal_that_names_it(kind):
    refusals = []
    for case in range(CASES):
        try:
            plan = import_plan(SPOILERS[kind](random.Random(f"{kind} {case}")), "upload").plan
        except (InputError, FitError) as refusal:
            refusals.append(str(refusal))
        else:
            assert FloorPlan.from_json(json.loads(json.dumps(plan.to_json(pictures=True)))) == plan
    assert [refusal for refusal in refusals if "upload" not in refusal] == []
