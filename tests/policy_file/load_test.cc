#include "policy/file/load.h"

#include "gtest/gtest.h"

namespace esm::policy {
namespace {

TEST(Load, ReadsTheCoreKeys) {
  const LoadedPolicy loaded = LoadPolicy("tests/policy_file/core.yaml");
  ASSERT_NE(loaded.policy, nullptr) << loaded.diagnostics.front().ToString();
  EXPECT_EQ(loaded.policy->apns.size(), 5);
  EXPECT_EQ(loaded.policy->rules.entries().size(), 2);
}

}  // namespace
}  // namespace esm::policy
