/* Shows the blended picture, blurred by as much as each pixel asks, which stands in for the lens. It blurs further
 * along an edge than across it, which smooths away steps. */
uniform sampler2D colors, details;
in vec2 uv;
out vec4 color;

const float SPAN = 2.5;      /* pixels between the reads that find an edge */
const float FAINT = 0.2;     /* a change that is too small to have a direction */
const float ALONG = 1.5;     /* the variance that is added along a straight edge */
const float WIDE = 1.5;      /* from this variance on, three reads in a line are too few */
const float WIDEST = 16.0;
const float LENS_LEAST = 0.6; /* a greater variance comes from the lens */
const float GLARE = 0.9; /* how far bright pixels outweigh dark ones, as they would before tone mapping */

vec2 texel;

/* The structure tensor's xx, xy and yy, from three rows of three reads. */
vec3 change_nearby() {
    float tones[9];
    for (int i = 0; i < 9; i++) {
        vec2 at = uv + SPAN * vec2(i % 3 - 1, i / 3 - 1) * texel;
        tones[i] = dot(textureLod(colors, at, 0.0).rgb, vec3(1.0, 2.0, 1.0));
    }
    vec3 change = vec3(0.0);
    for (int n = 0; n < 4; n++) {
        int i = n + n / 2;
        float falling = tones[i + 4] - tones[i], rising = tones[i + 1] - tones[i + 3];
        vec2 slope = vec2(falling + rising, falling - rising);
        change += slope.xxy * slope.xyy;
    }
    return change;
}

/* Where to read for a blur of that variance: the step, the steps to each side, and the falloff of their weights. */
vec3 reads_for(float variance) {
    float stride = max(sqrt(variance) * (variance < WIDE ? 1.4 : 0.95), 1.0);
    return vec3(stride, variance < WIDE ? 1.0 : 2.0, 0.5 * stride * stride / variance);
}

void main() {
    texel = 1.0 / vec2(textureSize(colors, 0));
    vec3 change = change_nearby();
    vec2 lean = vec2(change.x - change.z, 2.0 * change.y) / (change.x + change.z + FAINT);
    float straight = length(lean), angle = straight > 1e-3 ? atan(lean.y, lean.x) / 2.0 : 0.0;
    float variance = min(texture(details, uv).g, WIDEST);
    vec3 across = reads_for(variance), along = reads_for(variance + ALONG * straight * straight);
    mat2 steps = mat2(across.x * vec2(cos(angle), sin(angle)), along.x * vec2(-sin(angle), cos(angle)));
    vec4 sum = vec4(0.0);
    for (float y = -along.y; y <= along.y; y++) {
        for (float x = -across.y; x <= across.y; x++) {
            vec2 offset = steps * vec2(x, y), at = uv + offset * texel;
            float remote = across.z * x * x + along.z * y * y;
            if (variance > LENS_LEAST) { /* what is sharp does not spread over what is blurred */
                float own = textureLod(details, at, 0.0).g;
                remote = max(remote, 0.5 * dot(offset, offset) / (own + LENS_LEAST));
            }
            vec3 shown = textureLod(colors, at, 0.0).rgb;
            sum += exp(-remote) * vec4(shown / (1.0 - GLARE * shown), 1.0);
        }
    }
    color = vec4(sum.rgb / (sum.w + GLARE * sum.rgb), 1.0);
}
