cc_test(
    name = "observe_test",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//policy:offline",
        "//policy/audit:difference",
        "//policy/audit:log_entry",
        "//policy/audit:pseudonyms",
        "//policy/file:load",
        "//server/observe:decision_log",
        "//server/observe:metrics",
        "//server/observe:metrics_endpoint",
        "//tests/support",
    ],
)
