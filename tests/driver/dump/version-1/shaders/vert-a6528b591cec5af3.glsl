#version 460

void main()
{
    gl_Position = vec4(float(((gl_VertexIndex % 2) * 4) - 1), float(((gl_VertexIndex / 2) * 4) - 1), 0.5, 1.0);
}

