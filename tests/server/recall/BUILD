cc_test(
    name = "recall_test",
    srcs = glob(["*_test.cc"]),
    data = ["format_1"],
    deps = [
        "//policy/decision",
        "//policy/file",
        "//server/recall",
        "//tests/support",
    ],
)
