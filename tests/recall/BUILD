cc_test(
    name = "recall_test",
    srcs = ["recall_test.cc"],
    data = ["format_1"],
    deps = [
        "//policy:offline",
        "//policy/file:load",
        "//server/recall",
        "//tests/support",
    ],
)
