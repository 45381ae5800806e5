using Behalf.AspNetCore.Views.Fields;

namespace Behalf.AspNetCore.Views.Forms;

/// <summary>One labelled control of a form.</summary>
/// <param name="Name">The name that it is sent under.</param>
/// <param name="Label">What it is called.</param>
/// <param name="Kind">The type of its input, or one of the constants here.</param>
internal sealed record Control(string Name, string Label, string Kind)
{
    public const string Select = "select";
    public const string TextArea = "textarea";
    public const string Checkbox = "checkbox";
    public const string Checkboxes = "checkboxes";
    public const string Template = "template";

    public string Id => string.Concat(Name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    /// <summary>The text of each of its inputs. Only a list has more than one.</summary>
    public string[] Texts { get; init; } = [""];

    public Choice[] Choices { get; init; } = [];

    /// <summary>Whether it takes several values.</summary>
    public bool IsMany { get; init; }

    public bool IsDisabled { get; init; }

    public bool IsRequired { get; init; }

    /// <summary>Whether a browser sends its value in no culture.</summary>
    public bool IsInvariant => Kind is "number" or "date" or "time" or "datetime-local";

    public string? Step { get; init; }

    public string? Hint { get; init; }

    public string? Placeholder { get; init; }

    public string? EditorTemplate { get; init; }

    public string[] Errors { get; init; } = [];

    public string? DescribedBy => (Hint, Errors) switch
    {
        (null, []) => null,
        _ => $"{(Hint is null ? "" : $"{Id}-hint")} {(Errors is [] ? "" : $"{Id}-error")}".Trim(),
    };
}

/// <summary>The controls of one list of parts.</summary>
internal sealed record PartList(string Name, string Label, PartControls[] Items, bool IsDisabled);

/// <summary>The controls of one part, and the hidden fields that say which it is.</summary>
internal sealed record PartControls(string Legend, Control[] Controls, (string Name, string Value)[] Key);
