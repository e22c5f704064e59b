cc_test(
    name = "client_test",
    srcs = [
        "client_test.cc",
        "examples_test.cc",
        "harness.h",
        "structs_test.cc",
    ],
    data = [
        "//client:esmclient.h",
        "//client:libesmclient.so.0",
        "//client/examples:decide.py",
        "//client/examples:mme",
        "//proto:sources",
        "//server:esmd",
    ],
    tags = ["asan"],
    deps = [
        "//client:answer",
        "//client:esmclient",
        "//client:request",
        "//tests/support",
        "//tests/support:certificates",
        "//tests/support:server_process",
    ],
)
