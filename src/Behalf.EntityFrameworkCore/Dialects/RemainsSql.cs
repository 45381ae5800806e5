using System.Text.RegularExpressions;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>A kind of value whose usual texts are equal only where the values are.</summary>
internal enum TextForm
{
    /// <summary>Digits, with no zero in front.</summary>
    Number,

    /// <summary>Lower case, with hyphens.</summary>
    Guid,

    /// <summary>
    /// ASCII that JSON does not escape, with no space at the end. Common collations ignore nothing of it but its case.
    /// </summary>
    Words,
}

/// <summary>SQL that looks into the JSON which a deletion keeps of its row.</summary>
internal abstract partial class RemainsSql
{
    protected const string NotInWords = "[^ !#-%(-*,-;=?-Z_a-~]";

    private const string UnusualWords = NotInWords + "| $";

    /// <summary>Whether a path can stand in SQL and in JSON as it is.</summary>
    public static bool CanName(string path) =>
        path.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '.');

    public static bool AreUsualWords(string text) => !UnusualWordsRegex().IsMatch(text);

    /// <summary>The name of the row's class.</summary>
    public abstract string TypeIn(string remains);

    /// <summary>A column's text, or NULL if it is null or was not kept. An unusual one may still be escaped.</summary>
    public abstract string ValueIn(string remains, string path);

    /// <summary>Holds for a text that is not of the form, and so may be another spelling of any value.</summary>
    public abstract string IsUnusual(string text, TextForm form);

    /// <summary>The text with its ASCII letters in lower case, whatever the database's language is.</summary>
    public abstract string Lower(string text);

    /// <summary>A column that is to be tested with few values, and that may lead an index of the whole table.</summary>
    public virtual string OfFewValues(string column) => column;

    public virtual string Joined(IEnumerable<string> texts) => $"({string.Join(" || ", texts)})";

    /// <summary>Holds for at least these texts. Null if there are more than a statement can take.</summary>
    /// <param name="text">The SQL of a text.</param>
    /// <param name="texts">One or more.</param>
    /// <param name="parameter">Gives the SQL for a value.</param>
    public abstract string? IsAmong(string text, string[] texts, Func<object, string> parameter);

    /// <summary>Whether a collation is known to tell apart any usual words that differ in more than case.</summary>
    public abstract bool KeepsWordsApart(string collation);

    /// <summary>A regular expression that is found in each text that is not of the form.</summary>
    protected static string UnusualPattern(TextForm form) => form switch
    {
        TextForm.Number => "[^0-9]|^0.",
        TextForm.Guid => "[^0-9a-f-]|^[^-]*$",
        _ => UnusualWords,
    };

    [GeneratedRegex(UnusualWords)]
    private static partial Regex UnusualWordsRegex();
}
