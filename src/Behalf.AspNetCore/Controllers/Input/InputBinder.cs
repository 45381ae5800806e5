using System.Reflection;
using Behalf.AspNetCore.Framework;
using Microsoft.AspNetCore.Mvc;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Gives a row the values that a request sent, and leaves alone what it did not send.</summary>
internal static class InputBinder
{
    /// <summary>
    /// Returns the fields of the row that are to be validated: those sent or, on a new row, all that could be.
    /// </summary>
    public static async Task<MemberPath[]> BindAsync(ControllerBase controller, InputTarget target, SentInput request)
    {
        InputReader reader = request.Form is null
            ? new JsonReader(controller, target, request)
            : new FormReader(controller, target, request);
        return await BindAsync(controller, target, await reader.ReadAsync(), request.Prefix);
    }

    /// <summary>Does the same with values that have been read.</summary>
    public static async Task<MemberPath[]> BindAsync(
        ControllerBase controller, InputTarget target, Dictionary<InputField, object?> sent, string prefix = "")
    {
        (InputList list, object row, bool isNew) = target;
        InputField[] judged = isNew ? list.Fields : [.. sent.Keys];
        var errors = new InputErrors(controller, list.Type, prefix);

        object? input = list.Type.IsInstanceOfType(row) ? null : MemberPath.Blank(list.Type);
        if (input is not null)
        {
            // Unreadable values are copied too, or else the app's function would write their blanks over the row.
            IEnumerable<InputField> given =
                list.Fields.Where(field => sent.ContainsKey(field) || (!isNew && field.Target is not null));
            foreach (InputField field in given)
            {
                Set(
                    field.Source,
                    input,
                    sent.TryGetValue(field, out object? value) ? value : field.Target!.Get(row),
                    errors);
            }

            FieldValidation.Run(controller, input, judged.Select(field => field.Source));
        }

        foreach ((InputField field, object? value) in sent)
        {
            if (field.Target is { } member && !ReferenceEquals(value, member.Get(row)))
            {
                Set(member, row, value, errors);
            }
        }

        if (input is not null && list.Apply is { } apply && controller.ModelState.ErrorCount == 0)
        {
            await apply(input, row);
        }

        return [.. judged.Select(field => field.Target).OfType<MemberPath>()];
    }

    // A setter may guard its value. Its message is for developers, as in MVC's own binding.
    private static void Set(MemberPath member, object owner, object? value, InputErrors errors)
    {
        try
        {
            member.Set(owner, value);
        }
        catch (TargetInvocationException failure)
            when (failure.InnerException is ArgumentException or FormatException or OverflowException
                or InvalidOperationException or System.ComponentModel.DataAnnotations.ValidationException)
        {
            errors.Add(member.Path, InputProblem.Refused);
        }
    }
}
