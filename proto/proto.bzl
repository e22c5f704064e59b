"""Generates C++ from a .proto file with the system's protoc."""

def _generate(name, src, imports, extension, flags, plugins = []):
    outs = [src.replace(".proto", extension + suffix) for suffix in (".h", ".cc")]
    native.genrule(
        name = name + "_sources",
        srcs = [src] + imports,
        outs = outs,
        cmd = "src=$(location {src}); $(location //third_party:protoc) -I$${{src%{src}}} {flags} $$src".format(
            src = src,
            flags = flags,
        ),
        tags = ["generated_cc"],
        tools = ["//third_party:protoc"] + plugins,
    )
    return outs

def cc_proto(name, src, imports = [], grpc = False, visibility = None):
    """Declares NAME_proto, included as "esm/v1/NAME.pb.h".

    Args:
      name: the file's name without its folder and extension.
      src: the file, relative to proto/.
      imports: the names of the project's files that it imports, directly or not.
      grpc: also declare NAME_grpc, with the stubs of its services.
      visibility: of both libraries.
    """
    import_files = ["esm/v1/%s.proto" % each for each in imports]
    header, source = _generate(name + "_proto", src, import_files, ".pb", "--cpp_out=$(RULEDIR)")
    native.cc_library(
        name = name + "_proto",
        srcs = [source],
        hdrs = [header],
        includes = ["."],
        visibility = visibility,
        deps = ["//third_party:protobuf"] + [":%s_proto" % each for each in imports],
    )
    if grpc:
        plugin = "//third_party:grpc_cpp_plugin"
        flags = "--grpc_out=$(RULEDIR) --plugin=protoc-gen-grpc=$(location %s)" % plugin
        header, source = _generate(name + "_grpc", src, import_files, ".grpc.pb", flags, [plugin])
        native.cc_library(
            name = name + "_grpc",
            srcs = [source],
            hdrs = [header],
            visibility = visibility,
            deps = [":%s_proto" % name, "//third_party:grpc"],
        )
