// esmctl check and esmctl test, the example policies, and the JSON Schemas.
#include <string>

#include "esm/v1/policy_test.pb.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "tests/support/support.h"

namespace esm::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* kPolicy = R"(
default_apn: internet
apns: {internet: {pdn_types: ipv4}, busy: , closed: }
rules:
  - {name: busy, when: {apn: busy}, reject: 26, back_off: 5m}
  - {name: closed, when: {apn: closed}, reject: 33, back_off: deactivated, re_attempt: {other_rats: no}}
acknowledge: no_emergency_apn
)";

template <typename Message>
Message FromJson(const std::string& json) {
  Message message;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(json, &message).ok()) << json;
  return message;
}

ProgramResult RunCases(const std::string& cases, const std::string& flag = "") {
  std::vector<std::string> arguments = {"test", "--policy=" + WriteTempFile("p.yaml", kPolicy),
                                        WriteTempFile("t.yaml", "cases:\n" + cases)};
  if (!flag.empty()) arguments.push_back(flag);
  return RunEsmctl(arguments);
}

TEST(Check, FailsOnAnErrorAndNamesItsPlace) {
  const std::string path = WriteTempFile("p.yaml", "apns: {a: }\ncauses: {50: {back_off: 5m}}\n");
  const ProgramResult result = RunEsmctl({"check", path});
  EXPECT_EQ(result.exit_code, 1);
  EXPECT_THAT(result.err, StartsWith(path + ":2:25: "));

  const ProgramResult json = RunEsmctl({"check", "--json", "deploy/policies/default.yaml", path});
  const auto report = FromJson<v1::CheckReport>(json.out);
  EXPECT_EQ(json.exit_code, 1);
  EXPECT_TRUE(report.has_ok() && !report.ok());
  ASSERT_EQ(report.files_size(), 2);
  EXPECT_TRUE(report.files(0).ok());
  EXPECT_EQ(report.files(1).diagnostics(0).line(), 2);
  EXPECT_EQ(report.files(1).diagnostics(0).severity(), "error");
}

TEST(Test, RunsTheUeAndTheKeysThatShapeAProcedure) {
  const ProgramResult result = RunEsmctl(
      {"test", "--strict", "tests/cli/tuning/keys/fleet.test.yaml",
       "tests/cli/tuning/keys/fixed-t3402.test.yaml", "tests/cli/tuning/keys/no-t3402.test.yaml"});
  EXPECT_EQ(result.out, "16 passed, 0 failed\n") << result.err;
}

TEST(Test, FailsIfAnyUeIsBackAtAnotherTime) {
  EXPECT_THAT(RunCases("- {name: x, send: {request: {apn: typo, in_attach: true}}, "
                       "expect: {back_after: 10s}}")
                  .out,
              HasSubstr("back_after: expected 10s, got 10s to 12m"));
}

TEST(Check, SaysWhatAndroidTakesAsPermanent) {
  const auto warnings = [](const std::string& rule) {
    return RunEsmctl(
               {"check", WriteTempFile("p.yaml", "apns: {a: }\nrules: [{name: r, " + rule + "}]")})
        .err;
  };
  for (const char* cause : {"27", "29", "50"}) {
    EXPECT_THAT(warnings(std::string("reject: ") + cause), HasSubstr("Android 14")) << cause;
  }
  EXPECT_THAT(warnings("reject: 29, back_off: 1h"), testing::Not(HasSubstr("Android")));
}

TEST(Check, OnlyWarnsOfARuleThatIsNamedAsANewerCheck) {
  const ProgramResult result = RunEsmctl(
      {"check", WriteTempFile("p.yaml", "apns: {a: }\nrules: [{name: device_limit, reject: 31}]")});
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.err, HasSubstr("also the name of a built-in check"));
}

TEST(Check, RefusesAWrongLimitT3402OrEmmCause) {
  for (const char* key :
       {"device_limit: 1.5/h", "device_limit: 2000/h", "device_limit: 30", "mobility: {t3402: 0s}",
        "mobility: {t3402: 4h}", "causes: {31: {emm_cause: 15}}", "causes: {29: {emm_cause: 22}}",
        "rules: [{name: r, when: {gtpv2_cause: 92}, accept: true}]",
        "rules: [{name: r, when: {imei: 35209900}, reject: 31}]"}) {
    const std::string path = WriteTempFile("p.yaml", std::string("apns: {a: }\n") + key);
    const ProgramResult result = RunEsmctl({"check", path});
    EXPECT_EQ(result.exit_code, 1) << key;
    EXPECT_THAT(result.err, StartsWith(path + ":2:")) << key;
  }
}

TEST(Check, AndTestEachPointToTheOtherForItsKindOfFile) {
  EXPECT_THAT(RunEsmctl({"check", "deploy/policies/iot-fleet.test.yaml"}).err,
              HasSubstr("`esmctl test`"));
  EXPECT_THAT(RunEsmctl({"test", "deploy/policies/iot-fleet.yaml"}).err,
              HasSubstr("`esmctl check`"));
}

TEST(Check, FailsOnAWarningOnlyIfStrict) {
  const std::string path = WriteTempFile("p.yaml", kPolicy);
  const ProgramResult result = RunEsmctl({"check", path});
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.err, HasSubstr(":6:63: warning: "));
  EXPECT_THAT(result.out, HasSubstr("3 APNs, 2 rules, 1 warning\n"));
  EXPECT_EQ(RunEsmctl({"check", "--strict", path}).exit_code, 1);
}

TEST(Check, TellsAMissingFileFromAWrongCall) {
  EXPECT_EQ(RunEsmctl({"check", "missing.yaml"}).exit_code, 1);
  EXPECT_EQ(RunEsmctl({"check"}).exit_code, 2);
}

TEST(Cases, KeepStateWithinACaseAndNotBetweenCases) {
  const ProgramResult result = RunCases(R"(
- name: time left
  send: {nas_pdu: 02 07 d0 11 28 05 04 62 75 73 79}
  expect: {esm_message: 0207d11a3701a5}
  then: {wait: 3m, expect: {back_off: 2m}}
- {name: afresh, send: {request: {apn: busy}}, expect: {back_off: 5m}}
- name: gateway
  send: {failure: {gtpv2_cause: 113, pgw_back_off_time: 10 min}}
  expect: {back_off: 10m}
- name: duplicate
  send:
    request: {pdn_type: ipv4}
    connections: [{apn: internet, pdn_type: ipv4, default_bearer_id: 5, dedicated_bearer_ids: [6]}]
  expect: {esm_cause: 55}
)");
  EXPECT_EQ(result.exit_code, 0) << result.out << result.err;
  EXPECT_THAT(result.out, HasSubstr("no case reaches the rule closed\n4 passed, 0 failed\n"));
}

TEST(Cases, FailOnEachKeyThatDiffers) {
  for (const auto& [expect, words] : std::vector<std::pair<std::string, std::string>>{
           {"verdict: accept", "verdict: expected accept, got reject (decided by closed)"},
           {"esm_cause: none", "expected none, got #33"},
           {"back_off: none", "expected none, got deactivated"},
           {"back_off: {min: 0s, max: 300h}", "expected 0s to 300h, got deactivated"},
           {"re_attempt: none", "got {other_rats: false, equivalent_plmns: true}"},
           {"re_attempt: {}", "expected {other_rats: true, equivalent_plmns: true}"},
           {"decided_by: busy", "expected busy, got closed"},
           {"apn: Busy", "expected busy, got closed"},
           {"pdn_type: ipv4", "expected ipv4, got none"},
           {"esm_message: 0201d121", "got 0201d1213701e06b0101"},
       }) {
    const ProgramResult result =
        RunCases("- name: c\n  send: {request: {apn: closed}}\n  expect: {" + expect + "}\n");
    EXPECT_EQ(result.exit_code, 1) << expect;
    EXPECT_THAT(result.out, HasSubstr("t.yaml:4:12: "));
    EXPECT_THAT(result.out, HasSubstr(words));
  }
  EXPECT_THAT(RunCases("- {name: c, send: {}, expect: {back_off: 0s}}").out,
              HasSubstr("expected 0s, got none"));
}

TEST(Cases, FailOnAnUnreachedRuleOnlyIfStrict) {
  const std::string cases = "- {name: c, send: {request: {apn: busy}}, expect: {esm_cause: 26}}";
  EXPECT_EQ(RunCases(cases, "--strict").exit_code, 1);
  const auto report = FromJson<v1::TestReport>(RunCases(cases, "--json").out);
  EXPECT_TRUE(report.ok());
  EXPECT_EQ(report.passed(), 1);
  ASSERT_EQ(report.unreached_rules_size(), 1);
  EXPECT_EQ(report.unreached_rules(0).name(), "closed");
}

TEST(Cases, ThatCannotBeRunAreNoPass) {
  for (const auto& [cases, words] : std::vector<std::pair<std::string, std::string>>{
           {"", "\"cases\" is empty"},
           {"- {name: c, send: {}}", "must end with an \"expect\""},
           {"- {name: c, send: {}, expect: {}}", "\"expect\" is empty"},
           {"- {name: c, send: {}, expect: {verdikt: accept}}", "did you mean \"verdict\"?"},
           {"- {name: c, send: {nas_pdu: 02, request: {}}, expect: {apn: a}}", "give either"},
           {"- {name: c, send: {imsi: abc}, expect: {verdict: accept}}", "imsi: must be"},
           {"- {name: c, send: {}, then: [{wait: 1m}, {expect: {apn: a}}]}", "a step needs"},
       }) {
    const ProgramResult result = RunCases(cases);
    EXPECT_EQ(result.exit_code, 1) << cases;
    EXPECT_THAT(result.out + result.err, HasSubstr(words));
  }
}

TEST(Examples, HaveNoWarningAndACaseForEveryRule) {
  EXPECT_EQ(RunEsmctl({"check", "--strict", "deploy/policies/default.yaml"}).exit_code, 0);
  for (const std::string name : {"private-network", "iot-fleet", "roaming-operator"}) {
    const std::string stem = "deploy/policies/" + name;
    for (const ProgramResult& result : {RunEsmctl({"check", "--strict", stem + ".yaml"}),
                                        RunEsmctl({"test", "--strict", stem + ".test.yaml"})}) {
      EXPECT_EQ(result.exit_code, 0) << result.out << result.err;
    }
  }
}

TEST(JsonSchema, IsWhatTheProtoGives) {
  for (const auto& [message, file] : {std::pair("esm.v1.PolicyFile", "policy"),
                                      std::pair("esm.v1.PolicyTestFile", "policy-test")}) {
    const std::string path = std::string("deploy/policies/") + file + ".schema.json";
    const ProgramResult generated =
        RunProgram({"cli/tuning/json_schema", "cli/tuning/policy_test.descriptors", message});
    EXPECT_EQ(generated.exit_code, 0) << generated.err;
    EXPECT_TRUE(generated.out == ReadFile(path))
        << "To update it:\n  bazel-bin/cli/tuning/json_schema "
        << "bazel-bin/cli/tuning/policy_test.descriptors " << message << " > " << path;
  }
}

}  // namespace
}  // namespace esm::test
