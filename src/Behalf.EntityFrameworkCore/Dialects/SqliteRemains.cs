using System.Text.Json;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>SQLite parses a document once for all the calls on a row. It has no regular expressions.</summary>
internal sealed class SqliteRemains : RemainsSql
{
    public override string TypeIn(string remains) => $"json_extract({remains}, '$.Type')";

    public override string ValueIn(string remains, string path) => $"json_extract({remains}, '$.Values.\"{path}\"')";

    public override string IsUnusual(string text, TextForm form) => form switch
    {
        TextForm.Number => $"({text} GLOB '*[^0-9]*' OR {text} GLOB '0?*')",
        TextForm.Guid => $"({text} GLOB '*[^0-9a-f-]*' OR {text} NOT GLOB '*-*')",
        _ => $"({text} GLOB '*{NotInWords}*' OR {text} GLOB '* ')",
    };

    public override string Lower(string text) => $"lower({text})";

    // Without statistics, the planner takes any equality for rare. A sign keeps it from searching by this one.
    public override string OfFewValues(string column) => $"+{column}";

    public override string IsAmong(string text, string[] texts, Func<object, string> parameter) =>
        $"{text} IN (SELECT value FROM json_each({parameter(JsonSerializer.Serialize(texts))}))";

    public override bool KeepsWordsApart(string collation) =>
        collation.ToUpperInvariant() is "BINARY" or "NOCASE" or "RTRIM";
}
