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

const float EDGE = 0.08; /* depths that leave a plane by this share are on two surfaces */
const float DEPTH_SLACK = 0.02;
const float STRICTNESS = 20.0, DOUBT = 0.3; /* about colours that the newest frame does not have nearby */

/* What the newest frame shows round a pixel. */
struct Look {
    vec4 low, high; /* of the nearest nine samples */
    float nearness; /* of the surface to follow */
    bool at_edge;   /* of a surface */
    float mirror, blurred;
    mat2 axes;      /* across and along the strongest change of colour */
    float straight; /* 0 where that has no direction, and 2 on a clean line */
    float contrast; /* logarithmic, and 1 from black to white */
};

/* How samples are weighed. */
struct Blend {
    vec2 sharpness, guess_sharpness; /* across and along */
    float guess_weight, ageing;
    float glare; /* how far bright samples outweigh dark ones, as they would before tone mapping */
};

/* The colour, and the inverse of the depth, which is negative for a mirror or glass. */
vec4 sample_at(int age, vec2 place) {
    uvec2 texel = texelFetch(frames, ivec3(clamp(place, vec2(0.5), sizes[age] - 0.5), lenses[age].w), 0).rg;
    float depth = uintBitsToFloat(texel.y) * ((texel.y & 15u) > 7u ? -1.0 : 1.0); /* see MIRRORING_MOST */
    return vec4(vec3(uvec3(texel.x, texel.x >> 8, texel.x >> 16) & 255u) / 255.0, depth != 0.0 ? 1.0 / depth : 0.0);
}

/* Points are homogeneous, so that the sky is one too. */
vec4 point_at(int age, vec2 place, float nearness) {
    return vec4((place - lenses[age].xy) * lenses[age].z * (orthographic ? nearness : 1.0), 1.0, nearness);
}

vec2 place_of(int age, vec3 point, float nearness) {
    return lenses[age].xy + point.xy / (lenses[age].z * max(orthographic ? nearness : point.z, 1e-20));
}

/* `gaps` lead from the pixel to four rows of four samples, of which the first three of three are nearest. */
Look look_at(vec4 samples[16], vec2 gaps[16]) {
    Look look;
    float bend = 0.0, weights = 0.0, between = 0.0;
    vec3 change = vec3(0.0); /* the structure tensor's xx, xy and yy */
    look.low = vec4(1e30);
    look.high = vec4(0.0);
    look.mirror = 0.0;
    for (int n = 0; n < 9; n++) {
        int i = n + n / 3;
        vec2 tent = max(1.0 - abs(gaps[i]), 0.0), corner = (gaps[i] + gaps[i + 5]) / 2.0;
        look.low = min(look.low, abs(samples[i]));
        look.high = max(look.high, abs(samples[i]));
        look.mirror += samples[i].w < 0.0 ? tent.x * tent.y : 0.0;
        /* Nearness is linear across a plane. */
        between += tent.x * tent.y * abs(samples[i].w);
        bend = max(bend, abs(abs(samples[i].w) + abs(samples[10 - i].w) - 2.0 * abs(samples[5].w)));

        vec3 falling = samples[i + 5].rgb - samples[i].rgb, rising = samples[i + 1].rgb - samples[i + 4].rgb;
        vec2 way = (gaps[5] - gaps[0]) / 2.0;
        vec3 x = (falling + rising) * way.x, y = (falling - rising) * way.y;
        float weight = exp(-0.5 * dot(corner, corner));
        change += weight * vec3(dot(x, x), dot(x, y), dot(y, y));
        weights += weight;
    }
    /* An outline lies at the far end of its nearer side. */
    float outline = look.high.w;
    for (int n = 0; n < 9; n++) {
        float near = abs(samples[n + n / 3].w);
        outline = near > (look.low.w + look.high.w) / 2.0 ? min(outline, near) : outline;
    }
    look.at_edge = bend > EDGE * look.high.w;
    look.nearness = look.at_edge ? outline : between;

    float confusion = defocus.x * look.high.w - defocus.y, energy = (change.x + change.z) / weights + 1e-4;
    vec2 lean = vec2(change.x - change.z, 2.0 * change.y) / (weights * energy);
    float angle = atan(lean.y, lean.x == 0.0 ? 1e-6 : lean.x) / 2.0;
    look.blurred = 1.0 - 1.0 / (1.0 + confusion * confusion);
    look.axes = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));
    look.straight = -log(1.02 - length(lean)) / 2.0;
    look.contrast = 1.0 + log(energy) / 4.0;
    return look;
}

float rule(Look look, float base, float mirror, float edge, float blurred, float straight, float contrast) {
    return exp(base + mirror * look.mirror + edge * float(look.at_edge) + blurred * look.blurred +
               straight * look.straight + contrast * look.contrast);
}

/* The numbers are fitted for the least squared error over seventeen flights like those of --replay, each
 * relative to stretching. The first three scenes of the table in docs/editor.md were left out. */
Blend blend_for(Look look) {
    Blend blend;
    /*                                   base  mirror  edge blurred straight contrast */
    blend.sharpness.x       = rule(look,  3.57, -1.15,  0.29, -8.59,  1.42,  0.76);
    blend.sharpness.y       = rule(look,  2.71, -0.83, -0.19, -5.79, -1.64, -0.08);
    blend.guess_sharpness.x = rule(look,  0.52,  0.23,  0.27, -3.17, -0.13,  1.40);
    blend.guess_sharpness.y = rule(look,  0.36,  0.02, -0.68, -1.72, -3.65,  0.12);
    blend.guess_weight      = rule(look, -0.51,  0.75,  0.26,  4.35, -0.40, -1.08);
    blend.ageing            = rule(look, -1.57,  1.65,  0.41, -0.52,  0.34, -0.76);
    float odds              = rule(look,  0.69, -0.19, -0.38,  7.95,  0.03, -0.64);
    blend.glare = 0.95 * odds / (1.0 + odds);
    if (noisy) /* grain has no direction, and needs many samples */
        blend = Blend(vec2(1.5), vec2(1.0), 3.0, mix(look.at_edge ? 0.3 : 0.12, 0.6, look.mirror), 0.7);
    blend.sharpness = 1.0 / (1.0 / blend.sharpness + 0.2 * scale * scale);
    return blend;
}

vec4 as_light(vec3 shown, Blend blend) { return vec4(shown / (1.0 - blend.glare * shown), 1.0); }

float remoteness(vec2 gap, Look look, vec2 sharpness) {
    vec2 turned = gap * look.axes;
    return dot(turned * turned, sharpness);
}

void main() {
    vec2 here = uv * sizes[0] + lenses[0].xy - sizes[0] / 2.0, middle = floor(here) + 0.5;
    vec2 way = step(middle, here) * 2.0 - 1.0, gaps[16];
    vec4 samples[16];
    for (int i = 0; i < 16; i++) {
        gaps[i] = middle + way * vec2(i % 4 - 1, i / 4 - 1) - here;
        samples[i] = sample_at(0, here + gaps[i]);
    }
    Look look = look_at(samples, gaps);
    Blend blend = blend_for(look);

    /* The newest frame gives a first guess, and the bounds that older samples have to keep. */
    vec4 sum = vec4(0.0);
    for (int i = 0; i < 16; i++)
        sum += (exp(-remoteness(gaps[i], look, blend.guess_sharpness)) + 1e-9) * as_light(samples[i].rgb, blend);
    sum *= blend.guess_weight / sum.w;

    float slack = DEPTH_SLACK + 0.1 * look.blurred;
    float strictness = STRICTNESS * (noisy ? 0.05 : 1.0 - 0.9 * look.blurred);
    float doubt = 0.0; /* grows where old samples are contradicted, as in a mirror, until they count no more */
    for (int age = 0; age < count; age++) {
        mat3x4 move = moves[age];
        vec3 then = point_at(0, here, look.nearness) * move;
        vec2 place = floor(place_of(age, then, look.nearness)) + 0.5;
        vec4 found = abs(sample_at(age, place));
        /* An edge moves with its nearer side. A sample that passed behind it says where that side is not. */
        float expected = look.nearness / max(then.z, 1e-20);
        found.w = look.at_edge && found.w < (1.0 - EDGE) * expected ? expected : found.w;
        vec4 point = point_at(age, place, found.w);
        vec3 now = mat3(move) * (point.xyz - vec3(move[0].w, move[1].w, move[2].w) * point.w);
        if (now.z > 0.0 && found.w >= (1.0 - slack) * look.low.w * now.z &&
            found.w <= (1.0 + slack) * look.high.w * now.z && place == clamp(place, vec2(0.0), sizes[age])) {
            vec3 strayed = max(max(look.low.rgb - found.rgb, found.rgb - look.high.rgb), 0.0);
            float surprise = strictness * dot(strayed, strayed);
            doubt += DOUBT * min(surprise, 2.0);
            float remote = remoteness(place_of(0, now, found.w) - here, look, blend.sharpness);
            sum += exp(-remote - doubt - surprise) * as_light(found.rgb, blend);
        }
        doubt += blend.ageing;
    }
    color = vec4(sum.rgb / (sum.w + blend.glare * sum.rgb), 1.0);
}
