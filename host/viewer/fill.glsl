/* The steps that fill a sketch's lattice: GRID, then for each round MIDDLES, CHOSEN and SIDES. CHOSEN draws
 * points, and has a VERTEX shader here. */
uniform ivec2 size; /* of what is being drawn */

#if defined(VERTEX)
uniform int rounds; /* that come after */
layout(location = 0) in uint place;
layout(location = 1) in uvec2 seen;
flat out uvec2 traced;

void main() {
    traced = seen;
    vec2 pixel = vec2(uvec2(place & 0xffffu, place >> 16) >> rounds) + 0.5;
    gl_Position = vec4(2.0 * pixel / vec2(size) - 1.0, 0.0, 1.0);
}
#else
layout(location = 0) out vec4 color;  /* alpha is the mirroring, as MIRRORING_MOST says */
layout(location = 1) out vec2 detail; /* the inverse of the depth, and the doubt, which is 0 for a traced sample */

#if defined(GRID) || defined(CHOSEN)
#if defined(GRID)
uniform usampler2D colors;
#else
flat in uvec2 traced;
#endif

void main() {
#if defined(GRID)
    uvec2 traced = texelFetch(colors, ivec2(gl_FragCoord.xy), 0).rg;
#endif
    float depth = uintBitsToFloat(traced.y);
    color = vec4(vec3(uvec3(traced.x, traced.x >> 8, traced.x >> 16) & 255u) / 255.0, float(traced.y & 15u) / 15.0);
    detail = vec2(depth > 0.0 ? 1.0 / depth : 0.0, 0.0);
}
#else
uniform sampler2D colors, details;
uniform float reach; /* the square of the distance to the four neighbours, in the window's pixels */

void copy(ivec2 from) {
    color = texelFetch(colors, from, 0);
    detail = texelFetch(details, from, 0).rg;
}

/* Of two pairs of opposite neighbours, the one that agrees better lies along any edge, and counts more. */
void blend(ivec2 places[4]) {
    vec4 c[4];
    vec2 d[4];
    for (int i = 0; i < 4; i++) {
        c[i] = texelFetch(colors, places[i], 0);
        d[i] = texelFetch(details, places[i], 0).rg;
    }
    vec3 first = c[0].rgb - c[1].rgb, second = c[2].rgb - c[3].rgb;
    vec2 unlike = vec2(dot(first, first), dot(second, second)) + 0.01;
    float share = unlike.x / (unlike.x + unlike.y);
    color = mix(c[0] + c[1], c[2] + c[3], share) / 2.0;
    detail = mix(d[0] + d[1], d[2] + d[3], share) / 2.0 + vec2(0.0, reach);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy), odd = here & 1;
#if defined(MIDDLES) /* reads the coarser level; the sides are only marked as not traced */
    ivec2 corner = here / 2;
    if (odd == ivec2(1)) {
        blend(ivec2[](corner, corner + 1, corner + ivec2(1, 0), corner + ivec2(0, 1)));
    } else {
        copy(corner);
        detail.y += float(odd.x + odd.y);
    }
#else
    copy(here);
    ivec2 less = abs(here - 1), more = size - 1 - abs(size - 2 - here); /* mirrored at the borders */
    if (odd.x != odd.y && detail.y > 0.0)
        blend(ivec2[](ivec2(less.x, here.y), ivec2(more.x, here.y), ivec2(here.x, less.y), ivec2(here.x, more.y)));
#endif
}
#endif
#endif
