cc_test(
    name = "congestion_test",
    size = "small",
    srcs = [
        "congestion_test.cc",
        "learned_rate_test.cc",
        "routes_test.cc",
    ],
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//nas:timer",
        "//policy/congestion",
        "//policy/congestion:pacer",
        "//third_party:gtest_main",
    ],
)
