using AngleSharp.Dom;

namespace Dispatch.Tests;

public sealed class PageTests(SeededSite site)
{
    [Theory]
    [InlineData("/deliveries/1", new[] { "Deliveries", "Delivery 1" })]
    [InlineData("/deliveries/new", new[] { "Deliveries", "New delivery" })]
    [InlineData("/deliveries/1/history", new[] { "Deliveries", "Delivery 1", "History" })]
    [InlineData("/deliveries/1/notes/1", new[] { "Deliveries", "Delivery 1", "Notes", "Note" })]
    [InlineData("/deliveries/1/notes/1/edit", new[] { "Deliveries", "Delivery 1", "Notes", "Edit note" })]
    public async Task A_page_has_its_title_and_breadcrumbs(string path, string[] crumbs)
    {
        using DispatchClient client = await site.SignInAsync("dispatcher-north");
        IDocument page = await client.DocumentAsync(path);

        Assert.Equal($"{crumbs[^1]} · Dispatch", page.Title);
        Assert.Equal(crumbs, page.Texts(".breadcrumb-item"));
    }

    [Theory]
    [InlineData("dispatcher-north", "/deliveries", new[] { "New delivery" })]
    [InlineData("dispatcher-north", "/deliveries/1", new[] { "Edit", "Mark as delivered", "Delete" })]
    [InlineData("dispatcher-north", "/deliveries/3", new[] { "Delete" })]
    [InlineData("driver-north", "/deliveries", new string[0])]
    [InlineData("driver-north", "/deliveries/1", new[] { "Edit", "Mark as delivered" })]
    public async Task A_page_offers_only_what_is_allowed(string user, string path, string[] buttons)
    {
        using DispatchClient client = await site.SignInAsync(user);

        Assert.Equal(buttons, (await client.DocumentAsync(path)).Texts(".toolbar .button"));
    }

    [Theory]
    [InlineData("dispatcher-north", false)]
    [InlineData("driver-north", true)]
    public async Task The_form_lists_the_firms_drivers_and_lets_only_the_office_choose(string user, bool disabled)
    {
        using DispatchClient client = await site.SignInAsync(user);
        IDocument page = await client.DocumentAsync("/deliveries/1/edit");

        Assert.Equal(["Unassigned", "driver-north"], page.Texts("#DriverId option"));
        Assert.Equal(disabled, page.QuerySelector("#DriverId")!.HasAttribute("disabled"));
    }

    [Fact]
    public async Task A_script_gets_the_view_without_its_layout()
    {
        using DispatchClient client = await site.SignInAsync("driver-north");
        client.DefaultRequestHeaders.Add("X-Requested-With", "XMLHttpRequest");
        IDocument fragment = await client.DocumentAsync("/deliveries/1");

        Assert.Null(fragment.QuerySelector(".bar"));
        Assert.Equal(["Created"], fragment.Texts(".timeline strong"));
    }

    [Theory]
    [InlineData("/deliveries/3/edit", HttpStatusCode.Forbidden, "A delivered order is final.")]
    [InlineData("/deliveries/new", HttpStatusCode.Forbidden, "Your role does not allow this.")]
    [InlineData("/jobs", HttpStatusCode.Forbidden, "Your role does not allow this.")]
    [InlineData("/deliveries/2", HttpStatusCode.NotFound, "There is nothing at this address.")]
    [InlineData("/deliveries/999", HttpStatusCode.NotFound, "There is nothing at this address.")]
    [InlineData("/_behalf", HttpStatusCode.NotFound, "There is nothing at this address.")]
    public async Task A_refusal_is_a_page_with_the_reason_and_no_rule(string path, HttpStatusCode status, string advice)
    {
        using DispatchClient driver = await site.SignInAsync("driver-north");
        IDocument page = await driver.GetAsAsync(path, "text/html").DocumentAsync(status);

        Assert.Equal([advice], page.Texts(".lead"));
        Assert.Equal(["driver-north"], page.Texts(".who strong"));
        Assert.DoesNotContain("DeliveryPolicy", page.DocumentElement.OuterHtml);
    }
}
