/* Makes one pixel of a moving view from the samples of recent frames; reuse.h says how. Places are in the
 * pixels of a traced frame, and arrays go by a frame's age. */
uniform usampler2DArray frames; /* a colour, and a depth that is zero where nothing was met */
uniform mat3x4 moves[16];       /* from the newest view's space into that frame's */
uniform vec4 lenses[16];        /* where its axis meets the picture, the size of its pixels, and its layer */
uniform vec2 sizes[16];
uniform int count;
uniform bool orthographic, noisy;
uniform vec2 defocus; /* the radius of a point's blur is |x nearness - y| */
uniform float scale; /* traced pixels to one of the window's */
in vec2 uv;
out vec4 color;

const float EDGE = 0.08;      /* depths that leave a plane by this share are on two surfaces */
const float DEPTH_SLACK = 0.01;
const float REACH = 0.25, EDGE_REACH = 0.3, MIRROR_REACH = 0.6; /* of a sample's weight */
const float GUESS_WEIGHT = 0.1, MIRROR_GUESS_WEIGHT = 2.0, SMOOTHING = 1.8;
const float AGEING = 0.12, EDGE_AGEING = 0.3, MIRROR_AGEING = 0.6, DOUBT = 0.3;
const float STRICTNESS = 50.0; /* about colours that the newest frame does not have nearby */

/* The colour, and the inverse of the depth, which is negative for a mirror or glass. */
vec4 sample_at(int age, vec2 place) {
    uvec2 texel = texelFetch(frames, ivec3(clamp(place, vec2(0.5), sizes[age] - 0.5), lenses[age].w), 0).rg;
    float depth = uintBitsToFloat(texel.y);
    return vec4(vec3(uvec3(texel.x, texel.x >> 8, texel.x >> 16) & 255u) / 255.0, depth != 0.0 ? 1.0 / depth : 0.0);
}

/* Points are homogeneous, so that the sky is one too. */
vec4 point_at(int age, vec2 place, float nearness) {
    return vec4((place - lenses[age].xy) * lenses[age].z * (orthographic ? nearness : 1.0), 1.0, nearness);
}

vec2 place_of(int age, vec3 point, float nearness) {
    return lenses[age].xy + point.xy / (lenses[age].z * max(orthographic ? nearness : point.z, 1e-20));
}

void main() {
    vec2 here = uv * sizes[0] + lenses[0].xy - sizes[0] / 2.0, middle = floor(here) + 0.5;

    /* The newest frame gives a first guess, and the bounds that older samples have to keep. */
    vec4 low = vec4(1e30), high = vec4(0.0), guess = vec4(0.0), blur = vec4(0.0);
    float mirror = 0.0, near[9];
    for (int i = 0; i < 9; i++) {
        vec2 place = middle + vec2(i % 3 - 1, i / 3 - 1), gap = abs(place - here), tent = max(1.0 - gap, 0.0);
        vec4 found = sample_at(0, place);
        mirror += found.w < 0.0 ? tent.x * tent.y : 0.0;
        near[i] = found.w = abs(found.w);
        low = min(low, found);
        high = max(high, found);
        guess += tent.x * tent.y * found;
        blur += exp(-(noisy ? 1.0 : SMOOTHING) * dot(gap, gap)) * vec4(noisy ? found.rgb * found.rgb : found.rgb, 1.0);
    }
    /* Nearness is linear across a plane. An outline lies at the far end of its nearer side. */
    float bend = 0.0, outline = high.w;
    for (int i = 0; i < 9; i++) {
        bend = max(bend, abs(near[i] + near[8 - i] - 2.0 * near[4]));
        outline = near[i] > (low.w + high.w) / 2.0 ? min(outline, near[i]) : outline;
    }
    bool at_edge = bend > EDGE * high.w;
    float reach = noisy ? 0.8 : mix(at_edge ? EDGE_REACH : REACH, MIRROR_REACH, mirror);
    float confusion = abs(defocus.x * high.w - defocus.y), blurred = min(confusion * confusion, 1.0);
    float sharpness = 1.0 / (reach * reach + 0.2 * scale * scale + blurred);
    float ageing = mix(at_edge ? EDGE_AGEING : AGEING, MIRROR_AGEING, mirror);
    vec4 sum = noisy ? blur : mix(GUESS_WEIGHT, MIRROR_GUESS_WEIGHT, max(mirror, blurred)) * blur / blur.w;
    float doubt = 0.0; /* grows where old samples are contradicted, as in a mirror, until they count no more */

    for (int age = 0; age < count; age++) {
        mat3x4 move = moves[age];
        float tried = at_edge ? outline : guess.w;
        vec2 place = floor(place_of(age, point_at(0, here, tried) * move, tried)) + 0.5;
        vec4 found = abs(sample_at(age, place));
        /* An edge moves with its nearer side. A sample that passed behind it says where that side is not. */
        float expected = tried / max((point_at(0, here, tried) * move).z, 1e-20);
        bool passed = at_edge && found.w < (1.0 - EDGE) * expected;
        found.w = passed ? expected : found.w;
        vec4 point = point_at(age, place, found.w);
        vec3 now = mat3(move) * (point.xyz - vec3(move[0].w, move[1].w, move[2].w) * point.w);
        vec2 gap = place_of(0, now, found.w) - here;
        vec3 strayed = max(max(low.rgb - found.rgb, found.rgb - high.rgb), 0.0);
        bool holds = now.z > 0.0 && found.w >= (1.0 - DEPTH_SLACK - 0.1 * blurred) * low.w * now.z &&
                     found.w <= (1.0 + DEPTH_SLACK + 0.1 * blurred) * high.w * now.z && place == clamp(place, vec2(0.0), sizes[age]);
        float surprise = (noisy ? 0.02 : 1.0 - 0.9 * blurred) * STRICTNESS * dot(strayed, strayed);
        doubt += ageing + (holds ? DOUBT * min(surprise, 2.0) : 0.0);
        float weight = exp(-sharpness * dot(gap, gap) - doubt - surprise);
        sum += holds ? weight * vec4(noisy ? found.rgb * found.rgb : found.rgb, 1.0) : vec4(0.0);
    }
    /* Noise is averaged as light, for which squares are near enough. */
    color = vec4(noisy ? sqrt(sum.rgb / sum.w) : sum.rgb / sum.w, 1.0);
}
