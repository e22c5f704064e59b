cc_test(
    name = "audit_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    tags = ["asan"],
    deps = [
        "//policy/audit",
        "//tests/support",
        "//tests/support:decided",
    ],
)
