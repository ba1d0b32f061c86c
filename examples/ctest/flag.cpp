// Shows one frame of a flag on a headless surface, pre-rotated by VK_QCOM_render_pass_transform.
// It is plain Vulkan: nothing here knows of Swivel.
#include <vulkan/vulkan.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

// For a surface that leaves its size to the application.
constexpr VkExtent2D kPreferred{320, 200};
constexpr VkFormat kFormat = VK_FORMAT_B8G8R8A8_UNORM;

void check(VkResult result) {
  if (result >= VK_SUCCESS) return;
  std::fprintf(stderr, "flag: a Vulkan call failed with error %d\n", result);
  std::exit(1);
}

class Flag {
 public:
  Flag() {
    createSurface();
    createDevice();
    createSwapchain();
    createRenderPass();
  }
  Flag(const Flag&) = delete;

  ~Flag() {
    vkDestroyRenderPass(device_, pass_, nullptr);
    vkDestroySwapchainKHR(device_, swapchain_, nullptr);
    vkDestroyCommandPool(device_, pool_, nullptr);
    vkDestroyDevice(device_, nullptr);
    vkDestroySurfaceKHR(instance_, surface_, nullptr);
    vkDestroyInstance(instance_, nullptr);
  }

  void showFrame() const {
    const uint32_t index = acquire();
    const VkImageViewCreateInfo viewInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                         .image = images_[index],
                                         .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                         .format = kFormat,
                                         .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkImageView view{};
    check(vkCreateImageView(device_, &viewInfo, nullptr, &view));
    const VkFramebufferCreateInfo framebufferInfo{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                                  .renderPass = pass_,
                                                  .attachmentCount = 1,
                                                  .pAttachments = &view,
                                                  .width = native_.width,
                                                  .height = native_.height,
                                                  .layers = 1};
    VkFramebuffer framebuffer{};
    check(vkCreateFramebuffer(device_, &framebufferInfo, nullptr, &framebuffer));
    render(framebuffer);
    present(index);
    vkDestroyFramebuffer(device_, framebuffer, nullptr);
    vkDestroyImageView(device_, view, nullptr);
  }

 private:
  void createSurface() {
    const char* extensions[] = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME};
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledExtensionCount = 2,
                                    .ppEnabledExtensionNames = extensions};
    check(vkCreateInstance(&info, nullptr, &instance_));
    const VkHeadlessSurfaceCreateInfoEXT surface{.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    check(vkCreateHeadlessSurfaceEXT(instance_, &surface, nullptr, &surface_));
  }

  void createDevice() {
    uint32_t count = 1;
    check(vkEnumeratePhysicalDevices(instance_, &count, &physical_));
    const char* extensions[] = {VK_KHR_SWAPCHAIN_EXTENSION_NAME, VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME};
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue,
                                  .enabledExtensionCount = 2,
                                  .ppEnabledExtensionNames = extensions};
    check(vkCreateDevice(physical_, &info, nullptr, &device_));
    vkGetDeviceQueue(device_, 0, 0, &queue_);
    const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    check(vkCreateCommandPool(device_, &pool, nullptr, &pool_));
  }

  // The images lie as the panel does, so on its side their width and height are swapped.
  void createSwapchain() {
    VkSurfaceCapabilitiesKHR capabilities{};
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical_, surface_, &capabilities));
    transform_ = capabilities.currentTransform;
    upright_ = capabilities.currentExtent.width == UINT32_MAX ? kPreferred : capabilities.currentExtent;
    const bool sideways =
        transform_ == VK_SURFACE_TRANSFORM_ROTATE_90_BIT_KHR || transform_ == VK_SURFACE_TRANSFORM_ROTATE_270_BIT_KHR;
    native_ = sideways ? VkExtent2D{upright_.height, upright_.width} : upright_;
    const VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                        .surface = surface_,
                                        .minImageCount = capabilities.minImageCount,
                                        .imageFormat = kFormat,
                                        .imageExtent = native_,
                                        .imageArrayLayers = 1,
                                        .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                        .preTransform = transform_,
                                        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                        .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    check(vkCreateSwapchainKHR(device_, &info, nullptr, &swapchain_));
    uint32_t count = 0;
    check(vkGetSwapchainImagesKHR(device_, swapchain_, &count, nullptr));
    images_.resize(count);
    check(vkGetSwapchainImagesKHR(device_, swapchain_, &count, images_.data()));
  }

  void createRenderPass() {
    const VkAttachmentDescription attachment{.format = kFormat,
                                             .samples = VK_SAMPLE_COUNT_1_BIT,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .finalLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};
    const VkAttachmentReference color{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &color};
    const VkRenderPassCreateInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                      .flags = VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM,
                                      .attachmentCount = 1,
                                      .pAttachments = &attachment,
                                      .subpassCount = 1,
                                      .pSubpasses = &subpass};
    check(vkCreateRenderPass(device_, &info, nullptr, &pass_));
  }

  uint32_t acquire() const {
    const VkFenceCreateInfo info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence acquired{};
    check(vkCreateFence(device_, &info, nullptr, &acquired));
    uint32_t index = 0;
    check(vkAcquireNextImageKHR(device_, swapchain_, UINT64_MAX, VK_NULL_HANDLE, acquired, &index));
    check(vkWaitForFences(device_, 1, &acquired, VK_TRUE, UINT64_MAX));
    vkDestroyFence(device_, acquired, nullptr);
    return index;
  }

  // Every rectangle is upright. The pass rotates them.
  void draw(VkCommandBuffer commands, VkFramebuffer framebuffer) const {
    const VkRenderPassTransformBeginInfoQCOM transform{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM,
                                                       .transform = transform_};
    const VkClearValue blue{{{0.1F, 0.3F, 0.7F, 1}}};
    const VkRenderPassBeginInfo begin{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                      .pNext = &transform,
                                      .renderPass = pass_,
                                      .framebuffer = framebuffer,
                                      .renderArea = {{0, 0}, upright_},
                                      .clearValueCount = 1,
                                      .pClearValues = &blue};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    const VkClearAttachment yellow{VK_IMAGE_ASPECT_COLOR_BIT, 0, {{{1, 0.8F, 0.1F, 1}}}};
    const auto [width, height] = upright_;
    const VkClearRect cross[] = {{{{int32_t(width * 5 / 16), 0}, {(width + 7) / 8, height}}, 0, 1},
                                 {{{0, int32_t(height * 3 / 10)}, {width, (height + 4) / 5}}, 0, 1}};
    vkCmdClearAttachments(commands, 1, &yellow, 2, cross);
    vkCmdEndRenderPass(commands);
  }

  void render(VkFramebuffer framebuffer) const {
    const VkCommandBufferAllocateInfo allocation{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
    VkCommandBuffer commands{};
    check(vkAllocateCommandBuffers(device_, &allocation, &commands));
    const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands, &begin));
    draw(commands, framebuffer);
    check(vkEndCommandBuffer(commands));
    const VkSubmitInfo submit{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    check(vkQueueSubmit(queue_, 1, &submit, VK_NULL_HANDLE));
    check(vkQueueWaitIdle(queue_));
  }

  void present(uint32_t index) const {
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .swapchainCount = 1,
                                .pSwapchains = &swapchain_,
                                .pImageIndices = &index};
    check(vkQueuePresentKHR(queue_, &info));
    check(vkQueueWaitIdle(queue_));
  }

  VkInstance instance_{};
  VkSurfaceKHR surface_{};
  VkPhysicalDevice physical_{};
  VkDevice device_{};
  VkQueue queue_{};
  VkCommandPool pool_{};
  VkSurfaceTransformFlagBitsKHR transform_{};
  VkExtent2D upright_{};
  VkExtent2D native_{};
  VkSwapchainKHR swapchain_{};
  std::vector<VkImage> images_;
  VkRenderPass pass_{};
};

}  // namespace

int main() { Flag().showFrame(); }
