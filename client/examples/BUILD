exports_files([
    "decide.py",
    "mme.c",
])

cc_binary(
    name = "mme",
    srcs = ["mme.c"],
    copts = [
        "-std=c99",
        "-pedantic",
    ],
    visibility = ["//tests:__subpackages__"],
    deps = ["//client:shared"],
)
