cc_test(
    name = "server_test",
    srcs = [
        "admin_test.cc",
        "common.h",
        "process_test.cc",
        "serving_test.cc",
        "tls_test.cc",
    ],
    data = [
        "//cli:esmctl",
        "//server:esmd",
    ],
    deps = [
        "//tests/support:certificates",
        "//tests/support:server_process",
    ],
)
