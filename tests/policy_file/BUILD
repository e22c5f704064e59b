cc_test(
    name = "policy_file_test",
    size = "small",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    data = glob(["*.yaml"]),
    deps = [
        "//policy/file:covers",
        "//policy/file:load",
        "//tests/support",
    ],
)
