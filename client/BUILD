package(default_visibility = ["//tests/client:__pkg__"])

exports_files(["esmclient.h"])

# Links the library statically. C programs include "esmclient.h".
cc_library(
    name = "esmclient",
    srcs = [
        "esmclient.cc",
        "esmclient_request.cc",
    ],
    # Or Bazel would leave a libesmclient.so beside the real one, with only these files in it.
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = [
        ":answer",
        ":builder",
        ":dispatcher",
        ":fallback",
        ":header",
        ":host",
        ":ledger",
        ":request",
        ":settings",
        "//:version",
    ],
    alwayslink = True,
)

cc_binary(
    name = "libesmclient.so.0",
    # Bazel's choice, gold, exports our copies of libstdc++'s functions despite the version script.
    features = ["-supports_start_end_lib"],
    linkopts = [
        "-fuse-ld=bfd",
        "-Wl,-soname,libesmclient.so.0",
        "-Wl,--version-script,$(location :esmclient.lds)",
        # gRPC's threads may outlast esmc_close(), so dlclose() must not unmap their code.
        "-Wl,-z,nodelete",
    ],
    linkshared = True,
    visibility = ["//visibility:public"],
    deps = [
        ":esmclient",
        ":esmclient.lds",
    ],
)

# Links libesmclient.so.0, as an installed program would.
cc_library(
    name = "shared",
    srcs = [":libesmclient.so.0"],
    visibility = ["//visibility:public"],
    deps = [":header"],
)

cc_library(
    name = "header",
    hdrs = ["esmclient.h"],
    includes = ["."],
)

cc_library(
    name = "call",
    hdrs = ["call.h"],
    deps = ["//proto:decision_proto"],
)

cc_library(
    name = "struct_reader",
    hdrs = ["struct_reader.h"],
    deps = ["//third_party:absl"],
)

cc_library(
    name = "settings",
    srcs = ["settings.cc"],
    hdrs = ["settings.h"],
    deps = [
        ":header",
        ":struct_reader",
        "//server:default_address",
        "//server/access:listen_address",
    ],
)

cc_library(
    name = "request",
    srcs = ["request.cc"],
    hdrs = ["request.h"],
    deps = [
        ":call",
        ":header",
        ":struct_reader",
    ],
)

cc_library(
    name = "builder",
    srcs = ["builder.cc"],
    hdrs = ["builder.h"],
    deps = [
        ":call",
        ":header",
        ":request",
        "//nas:digits",
        "//third_party:absl",
    ],
)

cc_library(
    name = "answer",
    srcs = [
        "answer.cc",
        "log_line.cc",
        "log_line.h",
    ],
    hdrs = ["answer.h"],
    deps = [
        ":call",
        ":header",
        "//third_party:absl",
    ],
)

cc_library(
    name = "ledger",
    srcs = ["ledger.cc"],
    hdrs = ["ledger.h"],
    deps = [":answer"],
)

cc_library(
    name = "fallback",
    srcs = ["fallback.cc"],
    hdrs = ["fallback.h"],
    deps = [
        ":answer",
        "//policy:decide",
        "//policy:mobility",
        "//policy:shed",
        "//policy/file:load",
    ],
)

cc_library(
    name = "host",
    srcs = ["host.cc"],
    hdrs = ["host.h"],
    deps = [
        "//third_party:absl",
        "//third_party:openssl",
    ],
)

cc_library(
    name = "dispatcher",
    srcs = [
        "backlog.cc",
        "backlog.h",
        "channel.cc",
        "dispatcher.cc",
        "event_queue.h",
        "link.cc",
        "link.h",
    ],
    hdrs = [
        "channel.h",
        "dispatcher.h",
    ],
    deps = [
        ":fallback",
        ":host",
        ":ledger",
        ":settings",
        "//policy:request",
        "//proto:decision_grpc",
        "//server/access:pem",
    ],
)
