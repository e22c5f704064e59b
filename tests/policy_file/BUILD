cc_test(
    name = "policy_file_test",
    size = "small",
    srcs = glob(["*_test.cc"]) + ["policies.h"],
    data = ["core.yaml"],
    deps = [
        "//policy/file:covers",
        "//policy/file:load",
        "//tests/support",
    ],
)

cc_binary(
    name = "load_cost",
    testonly = True,
    srcs = ["load_cost.cc"],
    deps = ["//policy/file:load"],
)
