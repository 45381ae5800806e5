using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.RegularExpressions;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>
/// What a page calls types, fields and the members of enums: as the app says, or else by their names in code.
/// </summary>
internal sealed partial class Names(IModelMetadataProvider metadata, AppWords words)
{
    /// <summary>"DueAt" as "Due at".</summary>
    public static string InWords(string name)
    {
        string[] parts = [.. Word().Matches(name).Select(word => word.Value)];
        string text = string.Join(
            ' ', parts.Select(part => part.Length > 1 && part.All(char.IsUpper) ? part : part.ToLowerInvariant()));
        return text.Length == 0 ? name : char.ToUpperInvariant(text[0]) + text[1..];
    }

    public string Of(string name) => words.TranslationOf(InWords(name)) ?? InWords(name);

    public string Of(Type type) => metadata.GetMetadataForType(type).DisplayName ?? Of(type.Name.Split('`')[0]);

    /// <summary>
    /// The name as it stands inside a sentence. One that the app gave or translated keeps its capitals.
    /// </summary>
    public string InSentence(string label) =>
        words.Localizer is null && label is [var first, var second, ..] && char.IsLower(second)
            ? char.ToLowerInvariant(first) + label[1..]
            : label;

    public string Of(Type owner, string path, IForeignKey? key = null)
    {
        if (MemberPath.Find(owner, path) is { } member
            && InputField.PlacesOf(metadata, member.Last.DeclaringType!, member.Last.Name)
                .Select(place => place.DisplayName)
                .FirstOrDefault(name => name is not null) is { } given)
        {
            return given;
        }

        // A foreign key is shown as the row that it names.
        if (key?.DependentToPrincipal is { } navigation)
        {
            return Of(owner, navigation.Name);
        }

        return Of(key is not null && path is [_, .., 'I', 'd'] ? path[..^2] : path);
    }

    public string Of(Enum value) => string.Join(", ", value.ToString().Split(", ").Select(name =>
        value.GetType().GetField(name)?.GetCustomAttribute<DisplayAttribute>()?.GetName() is { } given
            ? words.TranslationOf(given) ?? given
            : Of(name)));

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{Lo}+|-?\d+")]
    private static partial Regex Word();
}
