using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Mvc.ModelBinding;

namespace Behalf.TestApps.Depot;

[Flags]
public enum Days
{
    Monday = 1,
    Tuesday = 2,
    Friday = 4,
}

/// <summary>A field of every type that a form can hold.</summary>
public class Specimen
{
    public int Id { get; set; }

    public string Text { get; set; } = "";

    public string? MaybeText { get; set; }

    [DataType(DataType.MultilineText)]
    public string? Essay { get; set; }

    [DataType(DataType.Password)]
    public string? Secret { get; set; }

    public char Letter { get; set; } = 'a';

    public bool Flag { get; set; }

    public bool? MaybeFlag { get; set; }

    public byte Tiny { get; set; }

    public short Small { get; set; }

    public int Count { get; set; }

    public long? Large { get; set; }

    [Display(Name = "Etat")]
    public decimal Budget { get; set; }

    [Range(0, 1_000_000)]
    public decimal Limited { get; set; }

    [DisplayFormat(DataFormatString = "{0:N2}", ApplyFormatInEditMode = true)]
    public decimal Grouped { get; set; }

    [Precision(6, 2)]
    public decimal? Narrow { get; set; }

    public double Ratio { get; set; }

    public float? Weight { get; set; }

    public Status Status { get; set; }

    public Status? MaybeStatus { get; set; }

    public Days Days { get; set; }

    public DateOnly Day { get; set; }

    [DataType(DataType.Date)]
    public DateOnly? MaybeDay { get; set; }

    [DisplayFormat(DataFormatString = "{0:dd.MM.yyyy}", ApplyFormatInEditMode = true)]
    public DateOnly? Dotted { get; set; }

    public TimeOnly Time { get; set; }

    public TimeSpan Span { get; set; }

    public DateTime Moment { get; set; } = DateTime.UnixEpoch;

    [DataType(DataType.Date)]
    public DateTime? DayOfMoment { get; set; }

    public DateTimeOffset Instant { get; set; }

    public Guid Code { get; set; }

    public Uri? Link { get; set; }

    public byte[]? Bytes { get; set; }

    public List<string> Words { get; set; } = [];

    [ModelBinder<PercentBinder>]
    public int Share { get; set; }

    public int Even
    {
        get;
        set => field = value % 2 == 0 ? value : throw new ArgumentOutOfRangeException(nameof(value));
    }

    public DateTime SavedAt { get; set; }
}

public sealed class PercentBinder : IModelBinder
{
    public Task BindModelAsync(ModelBindingContext bindingContext)
    {
        if (int.TryParse(bindingContext.ValueProvider.GetValue(bindingContext.ModelName).FirstValue?.TrimEnd('%'), out int share))
        {
            bindingContext.Result = ModelBindingResult.Success(share);
        }

        return Task.CompletedTask;
    }
}

public sealed class SpecimenPolicy : Policy<Member, Specimen>
{
    public SpecimenPolicy()
    {
        Allow(Access.All, (me, s) => true);
        StampOnSave(s => s.SavedAt);
        KeepHistory();
    }
}

[Route("specimens")]
public class SpecimensController(DepotDb db) : ResourceController<Specimen, int>(db), IDeclares<SpecimensController>
{
    public static void Declare(ControllerPlan<SpecimensController> plan)
    {
        plan.Responses.Add<Specimen>("twice", s => s.Count * 2L);
        plan.Resource<Specimen>()
            .Permit(s => s.Text, s => s.MaybeText, s => s.Essay, s => s.Secret, s => s.Letter, s => s.Flag, s => s.MaybeFlag)
            .Permit(s => s.Tiny, s => s.Small, s => s.Count, s => s.Large, s => s.Budget, s => s.Limited, s => s.Grouped)
            .Permit(s => s.Narrow, s => s.Ratio, s => s.Weight, s => s.Status, s => s.MaybeStatus, s => s.Days, s => s.Day)
            .Permit(s => s.MaybeDay, s => s.Dotted, s => s.Time, s => s.Span, s => s.Moment, s => s.DayOfMoment, s => s.Instant)
            .Permit(s => s.Code, s => s.Link, s => s.Bytes, s => s.Words, s => s.Share, s => s.Even)
            .FilterBy(s => s.Words);
    }
}

// begin-snippet: upload
public sealed record Upload(string Text, IFormFile? Photo);

[Route("uploads")]
[RequestSizeLimit(2_000_000)]
public sealed class UploadsController(DepotDb db) : ResourceController<Specimen, int>(db), IDeclares<UploadsController>
{
    public static void Declare(ControllerPlan<UploadsController> plan) =>
        plan.Resource<Specimen>().Accept<Upload>(async (input, row) =>
        {
            if (input.Photo is { } photo)
            {
                using var bytes = new MemoryStream();
                await photo.CopyToAsync(bytes);
                row.Bytes = bytes.ToArray();
            }
        });
}
// end-snippet

public sealed record Slow(string Said);

[Route("awaited")]
public sealed class AwaitedController(DepotDb db) : ResourceController<Specimen, int>(db), IDeclares<AwaitedController>
{
    public static void Declare(ControllerPlan<AwaitedController> plan) =>
        plan.Resource<Specimen>().Accept<Slow>(async (input, row) => await SetAsync(input, row));

    internal static async Task SetAsync(Slow input, Specimen row)
    {
        await Task.Delay(20);
        row.Text = input.Said == "fail" ? throw new TimeoutException(input.Said) : input.Said;
    }
}

/// <summary>Passes its async lambda as an Action, as a program compiled against 0.1.0 does.</summary>
[Route("awaited-void")]
public sealed class AwaitedVoidController(DepotDb db) : ResourceController<Specimen, int>(db), IDeclares<AwaitedVoidController>
{
    public static void Declare(ControllerPlan<AwaitedVoidController> plan) => plan.Resource<Specimen>()
        .Accept(new Action<Slow, Specimen>(async (input, row) => await AwaitedController.SetAsync(input, row)));
}
