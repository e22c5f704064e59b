sh_test(
    name = "requirements_test",
    size = "small",
    srcs = ["requirements_test.sh"],
    data = ["//tools/dev:requirements"],
)
