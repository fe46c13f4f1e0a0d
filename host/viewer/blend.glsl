/* Blends a filled sketch with the picture before it, each by the inverse of its doubt. Places are in the window's
 * pixels, counted from its middle. */
uniform sampler2D fresh, fresh_details, old, old_details;
uniform usampler2D grid;
uniform vec2 middle;
uniform vec3 to_lattice; /* an offset and a scale */
uniform vec2 lattice_size;
uniform float cell; /* the lattice's pixels from one point of the grid to the next */
uniform float pixel, old_pixel; /* as in a View; zero if there is no picture before */
uniform mat3x4 move;            /* from this view's space into the old one's */
uniform vec2 defocus;           /* the radius of a point's blur is |x nearness - y| */
uniform bool orthographic;
layout(location = 0) out vec4 color;  /* alpha is the doubt */
layout(location = 1) out vec2 detail; /* the nearness, and the variance of the blur that is still to be given */

/* Doubts are in square pixels, as the distance to a traced sample is. */
const float SAMPLED = 0.2;              /* the doubt of a traced sample */
const float GROWTH = 1.3, AGEING = 0.1; /* multiply the old doubt, and add to it */
const float MIRROR = 600.0;             /* is added in a perfect one */
const float SURPRISE = 5000.0;   /* for the square of a colour's strangeness */
const float OTHER_SURFACE = 5e4; /* for the square of the relative change in depth */
const float BLUR = 0.1;          /* the least variance that is asked for */
const float LENS = 0.18;         /* the variance for each square pixel of a blur's radius */

vec4 old_at(float x, float y) { return vec4(textureLod(old, vec2(x, y) / (2.0 * middle), 0.0).rgb, 1.0); }

/* Catmull-Rom, which stays sharp over many frames, from five bilinear reads. */
vec3 old_color(vec2 place) {
    vec2 centre = floor(place - 0.5) + 0.5, t = place - centre, u = 1.0 - t;
    vec2 before = -0.5 * t * u * u, after = -0.5 * t * t * u, inner = 1.0 - before - after;
    vec2 at = centre + t * (0.5 + t * (2.0 - 1.5 * t)) / inner;
    vec4 sum = inner.x * inner.y * old_at(at.x, at.y) +
               before.x * inner.y * old_at(centre.x - 1.0, at.y) + after.x * inner.y * old_at(centre.x + 2.0, at.y) +
               inner.x * before.y * old_at(at.x, centre.y - 1.0) + inner.x * after.y * old_at(at.x, centre.y + 2.0);
    return clamp(sum.rgb / sum.w, 0.0, 1.0);
}

/* How far a colour lies outside those of the nine nearest points of the grid, and `own`. */
vec3 strangeness(vec3 tried, vec3 own, vec2 on_lattice) {
    vec3 low = own, high = own;
    ivec2 centre = ivec2((on_lattice - 0.5) / cell + 0.5), last = textureSize(grid, 0) - 1;
    for (int i = 0; i < 9; i++) {
        uint word = texelFetch(grid, clamp(centre + ivec2(i % 3 - 1, i / 3 - 1), ivec2(0), last), 0).r;
        vec3 other = vec3(uvec3(word, word >> 8, word >> 16) & 255u) / 255.0;
        low = min(low, other);
        high = max(high, other);
    }
    return tried - clamp(tried, low, high);
}

void main() {
    vec2 here = gl_FragCoord.xy - middle, on_lattice = to_lattice.xy + to_lattice.z * here;
    vec2 uv = clamp(on_lattice, vec2(0.5), lattice_size - 0.5) / vec2(textureSize(fresh, 0));
    vec4 now = texture(fresh, uv);
    vec2 seen = texture(fresh_details, uv).rg;
    float nearness = seen.x, radius = min(abs(defocus.x * nearness - defocus.y), 100.0);
    float doubt = min(SAMPLED + LENS * radius * radius + seen.y, 1e4);
    color = vec4(now.rgb, doubt);

    /* Points are homogeneous, so that the sky is one too. */
    vec3 then = vec4(here * pixel * (orthographic ? nearness : 1.0), 1.0, nearness) * move;
    vec2 place = middle + then.xy / max(old_pixel * (orthographic ? nearness : then.z), 1e-30);
    bool in_sight = then.z > 0.0 && place == clamp(place, vec2(0.5), 2.0 * middle - 0.5);
    if (old_pixel > 0.0 && in_sight && (nearness > 0.0 || !orthographic)) {
        vec3 before = old_color(place), strange = strangeness(before, now.rgb, on_lattice);
        float expected = nearness / then.z, found = texelFetch(old_details, ivec2(place), 0).r;
        float moved = (found - expected) / (found + expected + 1e-30);
        float old_doubt = GROWTH * textureLod(old, place / (2.0 * middle), 0.0).a + AGEING +
                          MIRROR * now.a * now.a * now.a + OTHER_SURFACE * moved * moved +
                          SURPRISE * dot(strange, strange);
        float kept = doubt / (doubt + old_doubt);
        color = vec4(mix(now.rgb, before, kept), (1.0 - kept) * doubt);
    }
    detail = vec2(nearness, BLUR + LENS * radius * radius);
}
