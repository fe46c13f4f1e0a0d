/* OpenGL's functions, through glad 2 or glad 0.1, and GLFW's. */
#ifndef VIEWER_GL_H
#define VIEWER_GL_H

#if __has_include(<glad/gl.h>)
#include <glad/gl.h>
#define GL_LOAD() gladLoadGL(glfwGetProcAddress)
#else
#include <glad/glad.h>
#define GL_LOAD() gladLoadGLLoader((GLADloadproc)glfwGetProcAddress)
#endif

#include <GLFW/glfw3.h>

#endif
