#include "formats/gltf/draco_module.h"

#include <draco/compression/decode.h>
#include <vector>

namespace {

template <typename T>
bool put_array(const std::vector<T> &values, uint32_t width, DracoOutput *put, void *user) {
    const uint32_t header[] = {static_cast<uint32_t>(values.size() / width), width};
    return put(user, header, sizeof header) && put(user, values.data(), values.size() * sizeof(T));
}

float largest_of(draco::DataType type) {
    return type == draco::DT_INT8     ? 127.0F
           : type == draco::DT_UINT8  ? 255.0F
           : type == draco::DT_INT16  ? 32767.0F
           : type == draco::DT_UINT16 ? 65535.0F
                                      : 1.0F;
}

std::vector<float> floats_of(const draco::Mesh &mesh, const draco::PointAttribute &from, bool normalized) {
    const size_t width = from.num_components();
    const float unit = normalized ? 1 / largest_of(from.data_type()) : 1;
    std::vector<float> values(mesh.num_points() * width);
    for (draco::PointIndex i(0); i < mesh.num_points(); ++i)
        from.ConvertValue<float>(from.mapped_index(i), &values[i.value() * width]);
    for (float &value : values)
        value *= unit;
    return values;
}

} // namespace

extern "C" __attribute__((visibility("default"))) DracoDecode gw_draco_decode;

const char *gw_draco_decode(const void *stream, size_t size, const DracoAttribute *attributes, size_t count,
                            DracoOutput *put, void *user) {
    draco::DecoderBuffer buffer;
    buffer.Init(static_cast<const char *>(stream), size);
    auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
    if (!decoded.ok())
        return "the Draco stream is damaged";
    const std::unique_ptr<draco::Mesh> mesh = std::move(decoded).value();
    std::vector<uint32_t> indices;
    for (draco::FaceIndex i(0); i < mesh->num_faces(); ++i)
        for (const draco::PointIndex &corner : mesh->face(i))
            indices.push_back(corner.value());
    bool ok = put_array(indices, 1, put, user);
    for (size_t i = 0; ok && i < count; i++) {
        const int number = mesh->GetAttributeIdByUniqueId(attributes[i].id);
        if (number < 0 || mesh->attribute(number)->num_components() < 1)
            return "the Draco stream lacks an attribute that the file names";
        draco::PointAttribute *from = mesh->attribute(number);
        const bool normalized = attributes[i].normalized || from->normalized();
        from->set_normalized(false);
        ok = put_array(floats_of(*mesh, *from, normalized), from->num_components(), put, user);
    }
    return ok ? nullptr : "out of memory";
}
