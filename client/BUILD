package(default_visibility = [
    "//client:__subpackages__",
    "//tests:__subpackages__",
])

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
        ":header",
        "//:version",
        "//client/fallback",
        "//client/messages",
        "//client/transport",
        "//nas",
        "//net",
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
