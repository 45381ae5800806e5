using System.Text;

namespace Behalf.Manual.Web.Tests.Uploads;

public sealed class UploadTests : RecipeTest<AppDb>
{
    private const string Pdf = "%PDF-1.7 a receipt";

    [Fact]
    public async Task A_file_is_downloaded_under_the_apps_own_name_and_type()
    {
        Assert.Equal("/receipts/1", (await UploadAsync(Pdf, "../page.html", "text/html")).Is(SeeOther).Location);
        Assert.Contains("Download", (await Writer.OpenAsync("/receipts/1")).Texts("a[href='/receipts/1/download']"));

        Answer file = (await Writer.OpenAsync("/receipts/1/download")).Is(OK);
        Assert.Equal(Pdf, file.Body);
        Assert.Equal("application/pdf", file.Response.Content.Headers.ContentType!.MediaType);
        Assert.StartsWith("attachment; filename=receipt-1.pdf", $"{file.Response.Content.Headers.ContentDisposition}");
        Assert.Equal(["nosniff"], file.Response.Headers.GetValues("X-Content-Type-Options"));
        Assert.True(file.Response.Headers.CacheControl!.NoStore);
    }

    [Fact]
    public async Task Only_the_rows_readers_get_the_file()
    {
        (await UploadAsync(Pdf)).Is(SeeOther);

        Assert.Equal(Pdf, (await Editor.OpenAsync("/receipts/1/download")).Is(OK).Body);
        (await Stranger.OpenAsync("/receipts/1/download")).Is(NotFound);
        Assert.Contains("Login", (await Visitor.OpenAsync("/receipts/1/download")).Is(Redirect).Location);
        Assert.Equal("""{"id":1,"owner":"writer","title":"Taxi"}""", (await Writer.GetAsync("/receipts/1")).Body);
    }

    [Theory]
    [InlineData("<p>A page</p>", "The file must be a PDF.")]
    [InlineData("%P", "The file must be a PDF.")]
    [InlineData("", "")]
    [InlineData(null, "")]
    public async Task What_is_no_pdf_is_refused_whatever_it_is_called(string? content, string message)
    {
        Answer form = (await UploadAsync(content)).Is(UnprocessableEntity);

        Assert.Contains(message, form.Texts("#File-error").Single());
        Assert.Empty(Stored(db => db.Receipts));
    }

    [Fact]
    public async Task The_size_limit_is_the_controllers()
    {
        // The server can then refuse before the body is sent.
        Writer.Headers.ExpectContinue = true;

        (await UploadAsync(Pdf.PadRight(5_000_001))).Is(RequestEntityTooLarge);
        Assert.Empty(Stored(db => db.Receipts));
        (await UploadAsync(Pdf.PadRight(4_000_000))).Is(SeeOther);
    }

    [Fact]
    public async Task The_file_goes_with_its_row()
    {
        (await UploadAsync(Pdf)).Is(SeeOther);

        (await Writer.SendAsync(HttpMethod.Delete, "/receipts/1")).Is(NoContent);
        Assert.Empty(Stored(db => db.ReceiptFiles));
    }

    protected override void Register(WebApplicationBuilder builder, BehalfBuilder<Member> behalf) =>
        behalf.AddPolicy<ReceiptPolicy>().AddPolicy<ReceiptFilePolicy>();

    private async Task<Answer> UploadAsync(string? content, string name = "a.pdf", string type = "application/pdf")
    {
        Answer page = (await Writer.OpenAsync("/receipts/new")).Is(OK);
        Assert.NotNull(page.Find("form[enctype='multipart/form-data'] input[type=file][name=File]"));
        using var form = new MultipartFormDataContent
        {
            { new StringContent(page.Input("__RequestVerificationToken")!.Value), "__RequestVerificationToken" },
            { new StringContent("Taxi"), "Title" },
        };
        if (content is not null)
        {
            form.Add(new StringContent(content, Encoding.UTF8, type), "File", name);
        }

        return await Writer.PostAsync("/receipts", form);
    }
}
