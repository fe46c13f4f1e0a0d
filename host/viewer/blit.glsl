/* One of the passes that draw a picture: PLAIN, SPLIT or OUTLINE. */
uniform sampler2D left, right, mask;
uniform float gain; /* of the difference; zero for two halves */
uniform vec2 reach;
in vec2 uv;
out vec4 color;

void main() {
#if defined(PLAIN)
    color = vec4(texture(left, uv).rgb, 1.0);
#elif defined(SPLIT)
    vec3 a = texture(left, uv).rgb, b = texture(right, uv).rgb;
    color = vec4(gain > 0.0 ? abs(a - b) * gain : uv.x < 0.5 ? a : b, 1.0);
#else
    vec2 turned = vec2(reach.x, -reach.y);
    float inside = (texture(mask, uv + reach).r + texture(mask, uv - reach).r +
                    texture(mask, uv + turned).r + texture(mask, uv - turned).r) / 4.0;
    color = vec4(1.0, 0.69, 0.25, min(6.0 * inside * (1.0 - inside), 1.0));
#endif
}
