cc_test(
    name = "metrics_test",
    srcs = glob(["*_test.cc"]),
    tags = [
        "asan",
        "tsan",
    ],
    deps = [
        "//server/metrics",
        "//tests/support",
        "//tests/support:decided",
    ],
)
