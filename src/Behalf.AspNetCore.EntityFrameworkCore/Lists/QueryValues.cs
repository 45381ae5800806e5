using System.Globalization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.Extensions.Primitives;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>
/// Reads the query string. Blank values are absent, and a bad one goes into the model state under its parameter's name.
/// </summary>
internal sealed class QueryValues(HttpContext http, ModelStateDictionary errors, Type rowType)
{
    public const int MaxValues = 100;
    public const int MaxLength = 500;

    private readonly KeyValuePair<string, StringValues>[] _sent = [.. http.Request.Query];

    /// <summary>Refuses a parameter with a sentence in which {0} is its name.</summary>
    public void Refuse(string name, string format, params object?[] values) =>
        errors.TryAddModelError(name, new AppWords(http.RequestServices, rowType)[format, [name, .. values]]);

    public string[] Texts(string name, bool splitAtCommas)
    {
        StringValues sent = default;
        foreach ((string key, StringValues values) in _sent)
        {
            sent = TextValues.Tidy(key).Equals(name, StringComparison.OrdinalIgnoreCase)
                ? StringValues.Concat(sent, values)
                : sent;
        }

        if (sent.Count == 0)
        {
            return [];
        }

        string[] texts = sent is [{ } only] && !splitAtCommas && TextValues.Tidy(only) is [_, ..] tidy
            ? [tidy]
            : [.. sent.SelectMany(text => splitAtCommas ? text!.Split(',') : [text!])
                .Select(TextValues.Tidy)
                .Where(text => text.Length > 0)
                .Distinct()];
        if (ProblemWith(name, texts) is { } problem)
        {
            Refuse(name, problem.Format, problem.Values);
            return [];
        }

        return texts;
    }

    /// <summary>The values, or none if any is malformed.</summary>
    public object[] Parse(string name, string[] texts, Type type, bool many)
    {
        if (texts is [var only] && TextValues.Parse(type, only, CultureInfo.InvariantCulture) is { } value)
        {
            return [value];
        }

        object?[] values =
            [.. texts.Select(text => TextValues.Parse(type, text, CultureInfo.InvariantCulture)).Distinct()];

        // A ticked checkbox comes with the hidden "false" that stands for an unticked one.
        values = !many && values is [true, false] ? [true] : values;
        if (values.Contains(null))
        {
            string text = texts.First(each => TextValues.Parse(type, each, CultureInfo.InvariantCulture) is null);
            InputProblem problem = TextValues.ProblemWith(type, text, CultureInfo.InvariantCulture);
            Refuse(name, problem.Format, problem.Values);
            return [];
        }

        if (!many && values.Length > 1)
        {
            Refuse(name, "{0} takes one value.");
            return [];
        }

        return [.. values.OfType<object>()];
    }

    /// <summary>A whole number from 1 to <paramref name="max"/>, or null if none was sent.</summary>
    public long? Number(string name, long max)
    {
        if (Texts(name, splitAtCommas: false) is not [_, ..] texts
            || Parse(name, texts, typeof(long), many: false) is not [long number])
        {
            return null;
        }

        if (number < 1 || number > max)
        {
            Refuse(name, "{0} must be from 1 to {1}.", max);
            return null;
        }

        return number;
    }

    private InputProblem? ProblemWith(string name, string[] texts)
    {
        if (texts.Length > MaxValues)
        {
            return new("{0} may have at most {1} values.", MaxValues);
        }

        if (texts.Any(text => text.Length > MaxLength))
        {
            return new("{0} may be at most {1} characters long.", MaxLength);
        }

        if (texts.Any(text => text.Contains('\0', StringComparison.Ordinal)))
        {
            return new("{0} cannot hold a null character.");
        }

        // The platform keeps an escape that is not UTF-8 as it stands, or replaces it.
        bool isGarbled = texts.Any(text => text.AsSpan().ContainsAny('%', '\uFFFD'))
            && http.Request.QueryString.Value![1..].Split('&').Any(pair =>
                pair.StartsWith($"{name}=", StringComparison.OrdinalIgnoreCase) && !Charsets.IsUtf8(pair));
        return isGarbled ? new("{0} is not encoded as UTF-8.") : null;
    }
}
