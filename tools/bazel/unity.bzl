"""Rules that compile all the .cc files of a target as one unit.

Four fifths of a file's compile time go into the headers of gRPC, Protobuf and the standard library,
which a unit reads once. The price is that two files of a target cannot use one name for two things,
even in an unnamed namespace.
"""

_PREAMBLE = """\
// GCC takes the included files for headers, which should have no unnamed namespace.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
"""

def _unit_impl(ctx):
    includes = [
        '#include "%s/%s"  // NOLINT(bugprone-suspicious-include)\n' % (src.label.package, src.label.name)
        for src in ctx.attr.srcs
    ]
    ctx.actions.write(ctx.outputs.out, _PREAMBLE + "".join(includes))

_unit = rule(
    implementation = _unit_impl,
    attrs = {
        "out": attr.output(),
        "srcs": attr.label_list(allow_files = True),
    },
)

def _declare_unit(name, srcs):
    out = name + ".unity.cc"
    _unit(
        name = name + "_unit",
        srcs = [src for src in srcs if src.endswith(".cc")],
        out = out,
        tags = ["generated_cc"],
    )
    return out

def unity_library(name, srcs, **attrs):
    """As cc_library."""
    native.cc_library(name = name, srcs = [_declare_unit(name, srcs)], textual_hdrs = srcs, **attrs)

def unity_test(name, srcs, deps, **attrs):
    """As cc_test."""
    files = name + "_files"
    native.cc_library(name = files, testonly = True, textual_hdrs = srcs)
    native.cc_test(name = name, srcs = [_declare_unit(name, srcs)], deps = deps + [files], **attrs)
