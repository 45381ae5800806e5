using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.Uploads;

// begin-snippet: uploads-model
public sealed class Receipt
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";
    public string Title { get; set; } = "";

    [JsonIgnore]
    public ReceiptFile? Content { get; set; }
}

public sealed class ReceiptFile
{
    public int Id { get; set; }
    public int ReceiptId { get; set; }
    public byte[] Bytes { get; set; } = [];
}

public sealed class ReceiptPolicy : Policy<Member, Receipt>
{
    public ReceiptPolicy()
    {
        Allow(Access.All, (me, receipt) => receipt.Owner == me.Key.User);
        Allow(Access.Read, (me, receipt) => me.IsEditor);
        StampOnCreate(receipt => receipt.Owner, me => me.Key.User);
    }
}

public sealed class ReceiptFilePolicy : Policy<Member, ReceiptFile>
{
    public ReceiptFilePolicy() => PartOf<Receipt>();
}
// end-snippet

// begin-snippet: uploads-input
public sealed class ReceiptInput : IValidatableObject
{
    [Required, StringLength(100)]
    public string Title { get; set; } = "";

    [Required]
    public IFormFile File { get; set; } = null!;

    // The sender chooses the file's name and content type, so look at the bytes. This runs once the rest is valid.
    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        using Stream stream = File.OpenReadStream();
        byte[] start = new byte[5];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return start.AsSpan().SequenceEqual("%PDF-"u8) ? [] : [new("The file must be a PDF.", [nameof(File)])];
    }
}
// end-snippet

// begin-snippet: uploads-controller
[Route("receipts")]
[RequestSizeLimit(5_000_000)]
public sealed class ReceiptsController(AppDb db) : ResourceController<Receipt, int>(db), IDeclares<ReceiptsController>
{
    public static void Declare(ControllerPlan<ReceiptsController> plan)
    {
        plan.Actions(Access.Read).Add(nameof(Download));
        plan.Resource<Receipt>().Except(nameof(Edit), nameof(Update)).Accept<ReceiptInput>(async (input, receipt) =>
        {
            using var bytes = new MemoryStream();
            await input.File.CopyToAsync(bytes);
            receipt.Content = new ReceiptFile { Bytes = bytes.ToArray() };
        });
    }

    [HttpGet("{id}/download")]
    [ResponseCache(NoStore = true)]
    public async Task<IActionResult> Download()
    {
        int id = HttpContext.Record<Receipt>().Id;
        if (await Db.Set<ReceiptFile>().SingleOrDefaultAsync(file => file.ReceiptId == id) is not { } found)
        {
            return NotFound();
        }

        // With a type and a name of our own, the browser saves the file and never runs it as a page of this site.
        Response.Headers.XContentTypeOptions = "nosniff";
        return File(found.Bytes, "application/pdf", $"receipt-{id}.pdf");
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: uploads-sets
    public DbSet<Receipt> Receipts => Set<Receipt>();
    public DbSet<ReceiptFile> ReceiptFiles => Set<ReceiptFile>();
    // end-snippet
}
