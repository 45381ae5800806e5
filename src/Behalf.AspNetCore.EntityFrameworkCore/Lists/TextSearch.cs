using System.Linq.Expressions;
using System.Reflection;
using System.Text.RegularExpressions;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>Finds text in any letter case, also where the database lowers only ASCII letters, as SQLite does.</summary>
internal static partial class TextSearch
{
    private const int MaxWords = 16;

    /// <summary>
    /// Each is a call inside the one before, and parsers limit their depth. An alphabet has about as many.
    /// </summary>
    private const int MaxReplacements = 24;

    private static readonly MethodInfo TextContains =
        typeof(string).GetMethod(nameof(string.Contains), [typeof(string)])!;
    private static readonly MethodInfo ToLower = typeof(string).GetMethod(nameof(string.ToLower), [])!;

    private static readonly MethodInfo Replace =
        typeof(string).GetMethod(nameof(string.Replace), [typeof(string), typeof(string)])!;

    /// <summary>The words of a search. A part in quotes is one word, and so is a text as long as a paragraph.</summary>
    public static string[] WordsOf(string search) =>
        Word().Matches(search).Select(word => word.Groups["text"].Value).Distinct().ToArray()
            is { Length: > 0 and <= MaxWords } words ? words : [search];

    public static Expression Contains(Expression field, string text)
    {
        // Only the letters that are looked for need to be lowered in the field.
        IEnumerable<(char Other, char Lower)> cases = text.Where(letter => !char.IsAscii(letter))
            .SelectMany(letter => FormsOf(letter).Select(form => (form, Lowered(letter))))
            .Where(pair => pair.form != pair.Item2)
            .Distinct()
            .Take(MaxReplacements);
        foreach ((char other, char lower) in cases)
        {
            field = Expression.Call(field, Replace, Text($"{other}"), Text($"{lower}"));
            text = text.Replace(other, lower);
        }

        // The database lowers both sides, so that they agree on whatever else it knows of case.
        return Expression.Call(
            Expression.Call(field, ToLower),
            TextContains,
            Expression.Call(SqlParameters.ValueInDatabase(text), ToLower));
    }

    private static Expression Text(string text) => SqlParameters.Value(text, typeof(string));

    private static char Lowered(char letter) => letter == 'ς' ? 'σ' : char.ToLowerInvariant(letter);

    private static char[] FormsOf(char letter) => Lowered(letter) switch
    {
        'σ' => ['Σ', 'ς'],
        'ß' => ['ẞ'],
        var lower => [letter, char.ToUpperInvariant(lower)],
    };

    [GeneratedRegex("""(?<!\S)"(?<text>[^"]+)"(?!\S)|(?<text>\S+)""")]
    private static partial Regex Word();
}
