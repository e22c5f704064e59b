"""Checks that policy.rego answers as policy.yaml does, before their speeds are compared."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from tests.bench.compare.contenders import BenchEsmd, Opa
from tests.support.servers import expect, run

IMSIS = (
    *("001010000000001", "001019900000001", "001019000000002", "001019000000003"),
    *("001018000999999", "001018001000000", "999990000000001", "999010000000001"),
)
IMEIS = ("3520990017614823", "3500000217614823")
APNS = ("internet", "IMS", "corporate", "meters.iot", "unheard-of")
ACCESSES = (
    {"rat": "RAT_WB_EUTRAN", "serving_plmn": "001-01", "tracking_area_code": 4660},
    {"rat": "RAT_WB_EUTRAN", "serving_plmn": "001-01", "tracking_area_code": 101},
    {"rat": "RAT_NB_IOT", "serving_plmn": "001-01", "tracking_area_code": 4660},
    {"rat": "RAT_LTE_M", "serving_plmn": "001-02", "tracking_area_code": 4660},
)


def _requests() -> Iterator[dict[str, Any]]:
    fixed = {"procedure": "PROCEDURE_PDN_CONNECTIVITY", "pti": 5, "pdn_type": "PDN_TYPE_IPV4"}
    for imsi, imei, apn, access, low in itertools.product(IMSIS, IMEIS, APNS, ACCESSES, (0, 1)):
        message = {**fixed, "apn": apn, "low_priority": bool(low)}
        yield {"imsi": imsi, "imei": imei, "request": message, "access": access}


def _essence(answer: dict[str, Any]) -> tuple[object, ...]:
    cause = answer.get("esm_cause", "ESM_CAUSE_UNSPECIFIED")
    timer = answer.get("back_off", {}).get("duration")
    return answer["verdict"], cause, timer, answer["decided_by"]


def check_agreement(esmd: BenchEsmd, opa: Opa) -> int:
    """Gives the number of requests that were compared."""
    requests = list(_requests())
    output = run(
        *("bazel-bin/cli/esmctl", "decide", f"--server={esmd.address}"),
        *("--requests=-", "--dry-run", "--json"),
        text="\n".join(map(json.dumps, requests)),
    )
    answers = [json.loads(line) for line in output.splitlines()]
    for request, answer in zip(requests, answers, strict=True):
        expect(f"OPA's answer to {request}", _essence(opa.decide(request)), _essence(answer))
    rules = set(re.findall(r"- name: (\S+)", esmd.policy))
    expect("rules that decided nothing", rules - {each["decided_by"] for each in answers}, set())
    return len(requests)
