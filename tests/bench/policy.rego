# policy.yaml for OPA. It keeps no state, reads no NAS message and writes none.
package esm

apn := lower(object.get(input.request, "apn", "internet"))

reject(name, cause) := {"verdict": "VERDICT_REJECT", "decided_by": name, "esm_cause": cause}

back_off(name, duration) := {
	"verdict": "VERDICT_REJECT",
	"decided_by": name,
	"esm_cause": "ESM_CAUSE_INSUFFICIENT_RESOURCES",
	"back_off": {"duration": duration},
}

default decision := {"verdict": "VERDICT_ACCEPT", "decided_by": "default"}

decision := reject("unknown_apn", "ESM_CAUSE_MISSING_OR_UNKNOWN_APN") if {
	not apn in {"internet", "ims", "corporate", "meters.iot"}
} else := {"verdict": "VERDICT_ACCEPT", "decided_by": "test-sims"} if {
	startswith(input.imsi, "0010199")
} else := reject("stolen", "ESM_CAUSE_OPERATOR_DETERMINED_BARRING") if {
	input.imsi in {"001019000000001", "001019000000002"}
} else := back_off("faulty-modem", "1800s") if {
	substring(input.imei, 0, 8) in {"35000001", "35000002"}
} else := reject("no-corporate-for-visitors", "ESM_CAUSE_SERVICE_OPTION_NOT_SUBSCRIBED") if {
	apn == "corporate"
	not startswith(input.imsi, "00101")
} else := reject("closed-area", "ESM_CAUSE_SERVICE_OPTION_OUT_OF_ORDER") if {
	input.access.tracking_area_code in {100, 101}
} else := reject("no-ims-on-nb-iot", "ESM_CAUSE_APN_NOT_SUPPORTED_IN_RAT_AND_PLMN") if {
	input.access.rat == "RAT_NB_IOT"
	apn == "ims"
} else := reject("unpaid-fleet", "ESM_CAUSE_OPERATOR_DETERMINED_BARRING") if {
	input.imsi >= "001018000000000"
	input.imsi <= "001018000999999"
} else := reject("former-partner", "ESM_CAUSE_SERVICE_OPTION_NOT_SUBSCRIBED") if {
	startswith(input.imsi, "99999")
} else := back_off("shared-network", "600s") if {
	input.access.serving_plmn == "001-02"
	input.request.low_priority
} else := back_off("meter-storm", "3600s") if {
	input.request.low_priority
	apn == "meters.iot"
}
