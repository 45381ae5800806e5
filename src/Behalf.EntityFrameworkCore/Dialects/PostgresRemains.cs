namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// Cutting a value out of the text is several times as quick as parsing it. So only a document that someone has laid
/// out anew is parsed.
/// </summary>
internal sealed class PostgresRemains : RemainsSql
{
    private const string Type = "Type";

    public override string TypeIn(string remains) => CutOut(remains, Type, parsed: $"{remains}::json ->> '{Type}'");

    public override string ValueIn(string remains, string path)
    {
        // The class comes first under that name.
        string parsed = $"({remains}::json -> 'Values' ->> '{path}')";
        return path == Type ? parsed : CutOut(remains, path, parsed);
    }

    public override string IsUnusual(string text, TextForm form) => $"{text} COLLATE \"C\" ~ '{UnusualPattern(form)}'";

    public override string Lower(string text) => $"lower({text} COLLATE \"C\")";

    public override string IsAmong(string text, string[] texts, Func<object, string> parameter) =>
        $"{text} = ANY ({parameter(texts)})";

    public override bool KeepsWordsApart(string collation) => collation is "C" or "POSIX" or "ucs_basic" or "default";

    private static string CutOut(string remains, string name, string parsed) =>
        $"(CASE WHEN strpos({remains}, '\"{name}\":\"') > 0 "
        + $"THEN split_part(split_part({remains}, '\"{name}\":\"', 2), '\"', 1) "
        + $"WHEN strpos({remains}, '\"{name}\":null') = 0 AND strpos({remains}, '\"{name}\"') > 0 THEN {parsed} END)";
}
