#version 460

layout(push_constant, std430) uniform Paint
{
    vec4 paint;
} _12;

layout(location = 0) out vec4 color;

void main()
{
    color = _12.paint;
}

