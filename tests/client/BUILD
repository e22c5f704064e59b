load("//tools/bazel:unity.bzl", "unity_test")

cc_test(
    name = "host_test",
    srcs = ["host_test.cc"],
    data = [
        ":host",
        "//server:esmd",
    ],
    deps = [
        "//tests/support",
        "//tests/support:certificates",
        "//tests/support:server_process",
    ],
)

cc_binary(
    name = "host",
    testonly = True,
    srcs = ["host.c"],
    # So that the libraries call its pthread_create.
    linkopts = ["-rdynamic"],
    deps = [
        "//client:shared",
        "//third_party:openssl",
    ],
)

cc_test(
    name = "request_test",
    srcs = [
        "harness.h",
        "request_test.cc",
    ],
    tags = ["asan"],
    deps = [
        "//client:esmclient",
        "//tests/support",
    ],
)

cc_binary(
    name = "abi_0_program",
    testonly = True,
    srcs = [
        "abi_0/esmclient.h",
        "abi_0/program.c",
    ],
    deps = ["//client:shared"],
)

unity_test(
    name = "client_test",
    srcs = [
        "client_test.cc",
        "examples_test.cc",
        "harness.h",
        "structs_test.cc",
    ],
    data = [
        ":abi_0_program",
        "//client:esmclient.h",
        "//client:libesmclient.so.0",
        "//client/examples:decide.py",
        "//client/examples:mme",
        "//proto:sources",
        "//server:esmd",
    ],
    tags = ["asan"],
    deps = [
        "//client:esmclient",
        "//client/messages",
        "//tests/support",
        "//tests/support:certificates",
        "//tests/support:server_process",
        "//third_party:absl",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)
