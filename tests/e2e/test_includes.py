"""The lint step that keeps includes pointing one way."""

import sys

import pytest
from programs import ROOT, run


@pytest.mark.parametrize(
    ("file", "header", "fault"),
    [
        ("apps/lib/text/b.c", "apps/lib/base/a.h", ""),
        ("engine/train/b.c", "apps/lib/base/a.h", ""),
        ("engine/detect/b.c", "apps/lib/base/a.h", "is outside the engine"),
        ("apps/cli/b.c", "engine/detect/a.h", "is private to the engine"),
        ("apps/lib/base/b.c", "apps/lib/text/a.h", "is not below apps/lib/base"),
        ("apps/gateway/core/b.c", "apps/gateway/web/a.h", "is not below apps/gateway/core"),
        ("apps/cli/b.c", "apps/cli/circle.h", "a circle of includes"),
        ("apps/cli/b.c", "apps/cli/private.h", ""),
        ("apps/cli/b.h", "apps/cli/private.h", "a circle of includes"),
    ],
)
def test_an_include_the_wrong_way_is_named(tmp_path, file, header, fault):
    texts = {"apps/lib/CMakeLists.txt": "foreach(folder base text)", header: ""}
    texts |= {file: f'#include "{header}"', "apps/cli/circle.c": '#include "b.h"'}
    texts |= {"apps/cli/private.h": '#include "b.h"'}
    for name, text in ({"apps/cli/b.h": ""} | texts).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    said = run(sys.executable, ROOT / "scripts/includes.py", tmp_path, status=bool(fault)).stderr
    assert fault in said
