using System.Numerics;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>A text from a document has the collation of its column, which usually ignores letter case.</summary>
internal sealed class MariaDbRemains : RemainsSql
{
    private const int MostTexts = 4096;

    private static readonly string[] PlainCollations =
        ["_bin", "_general_ci", "_unicode_ci", "_unicode_520_ci", "_uca1400_ai_ci", "_uca1400_as_cs"];

    public override string TypeIn(string remains) => $"JSON_VALUE({remains}, '$.Type')";

    // Some versions give the word "null" for a null.
    public override string ValueIn(string remains, string path) =>
        $"(CASE WHEN JSON_TYPE(JSON_EXTRACT({remains}, '$.Values.\"{path}\"')) = 'STRING' "
        + $"THEN JSON_VALUE({remains}, '$.Values.\"{path}\"') END)";

    public override string IsUnusual(string text, TextForm form) => $"{text} REGEXP '{UnusualPattern(form)}'";

    public override string Lower(string text) => $"LOWER(CONVERT({text} USING utf8mb4))";

    public override string Joined(IEnumerable<string> texts) => $"CONCAT({string.Join(", ", texts)})";

    public override string? IsAmong(string text, string[] texts, Func<object, string> parameter)
    {
        if (texts.Length > MostTexts)
        {
            return null;
        }

        // EF Core compiles a query for each number of parameters, so there are only a few.
        int padding = (int)BitOperations.RoundUpToPowerOf2((uint)texts.Length) - texts.Length;
        IEnumerable<string> padded = texts.Concat(Enumerable.Repeat(texts[^1], padding));
        return $"{text} IN ({string.Join(", ", padded.Select(one => parameter(one)))})";
    }

    public override bool KeepsWordsApart(string collation) =>
        Array.Exists(PlainCollations, ending => collation.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
}
